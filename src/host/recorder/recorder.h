/* The flight recorder of `run`: `session->recorder`. */
#pragma once

struct recorder;

/* The recording up to now, to be freed; NULL if it is not ready in time. For one thread only. */
char *recorder_export(struct recorder *recorder);
