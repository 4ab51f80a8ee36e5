/* Keeps the resident size down to what a run really uses. */
#pragma once

/*
 * Unmaps the read-only pages that loading the shared libraries touched. Most belong to code that
 * never runs again, such as TLS and audio codecs, and locking memory would pin them for good.
 * A page that is wanted after all comes back from the page cache.
 */
void footprint_shed_libraries(void);
