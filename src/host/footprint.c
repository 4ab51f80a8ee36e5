#include "host/footprint.h"

#include <link.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

static int shed_library(struct dl_phdr_info *library, size_t size, void *unused)
{
    (void)size;
    (void)unused;
    /* The program has no path here. It and libc are what the machine's thread runs on. */
    if (library->dlpi_name[0] != '/' || strstr(library->dlpi_name, "/libc.so"))
        return 0;
    uintptr_t page = (uintptr_t)sysconf(_SC_PAGESIZE);
    for (size_t i = 0; i < library->dlpi_phnum; i++) {
        const ElfW(Phdr) *segment = &library->dlpi_phdr[i];
        uintptr_t start = library->dlpi_addr + segment->p_vaddr;
        /* Whole pages only: a partial one may be shared with relocated data. */
        uintptr_t from = (start + page - 1) & ~(page - 1);
        uintptr_t to = (start + segment->p_filesz) & ~(page - 1);
        if (segment->p_type == PT_LOAD && !(segment->p_flags & PF_W) && from < to)
            madvise((void *)from, to - from, MADV_DONTNEED); // NOLINT(performance-no-int-to-ptr)
    }
    return 0;
}

void footprint_shed_libraries(void)
{
    dl_iterate_phdr(shed_library, NULL);
}
