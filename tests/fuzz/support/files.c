#include "support/files.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "support/harness.h"

static struct file {
    char *name;
    int descriptor;
    char path[32];
    bool is_fixture;
} files[128];
static size_t file_count;

static struct file *find(const char *path)
{
    const char *name = basename(path);
    if (strncmp(name, "input.", strlen("input.")) == 0)
        name = "input";
    for (size_t i = 0; i < file_count; i++)
        if (strcmp(files[i].name, name) == 0)
            return &files[i];
    errno = ENOENT;
    return NULL;
}

void files_put(const char *name, const void *bytes, size_t size)
{
    struct file *file = find(name);
    if (!file) {
        REQUIRE(file_count < COUNT_OF(files));
        file = &files[file_count++];
        file->name = alloc_string(basename(name));
        file->descriptor = memfd_create("fuzz", MFD_CLOEXEC);
        snprintf(file->path, sizeof file->path, "/proc/self/fd/%d", file->descriptor);
    }
    REQUIRE(pwrite(file->descriptor, bytes, size, 0) == (ssize_t)size);
    REQUIRE(ftruncate(file->descriptor, (off_t)size) == 0);
}

static char *read_whole(int descriptor, size_t *size)
{
    struct stat status;
    REQUIRE(fstat(descriptor, &status) == 0);
    *size = (size_t)status.st_size;
    char *bytes = alloc_zeroed(*size + 1, 1);
    REQUIRE(pread(descriptor, bytes, *size, 0) == status.st_size);
    return bytes;
}

char *files_get(const char *name, size_t *size)
{
    const struct file *file = find(name);
    REQUIRE(file);
    return read_whole(file->descriptor, size);
}

void files_prepare(void)
{
    glob_t found;
    REQUIRE(glob("{etc,etc/*,tests/fuzz/fixtures}/*.*", GLOB_BRACE, NULL, &found) == 0);
    for (size_t i = 0; i < found.gl_pathc; i++) {
        int descriptor = open(found.gl_pathv[i], O_RDONLY | O_CLOEXEC);
        size_t size = 0;
        char *bytes = read_whole(descriptor, &size);
        files_put(found.gl_pathv[i], bytes, size);
        find(found.gl_pathv[i])->is_fixture = true;
        free(bytes);
        close(descriptor);
    }
    globfree(&found);
}

int confined_open64(const char *path, int flags, ...)
{
    const struct file *file = find(path);
    if (!file)
        return -1;
    REQUIRE(!file->is_fixture || (flags & O_ACCMODE) == O_RDONLY);
    return open(file->path, flags & ~O_CREAT);
}

int confined_stat64(const char *path, struct stat *status)
{
    const struct file *file = find(path);
    return file ? fstat(file->descriptor, status) : -1;
}

int confined_lstat64(const char *path, struct stat *status)
{
    return confined_stat64(path, status);
}

int confined_access(const char *path, int mode)
{
    return find(path) ? 0 : -1;
}

char *confined_realpath(const char *path, char *resolved)
{
    const struct file *file = find(path);
    if (!file || !resolved)
        return file ? alloc_string(file->name) : NULL;
    snprintf(resolved, PATH_MAX, "%s", file->name);
    return resolved;
}

ssize_t confined_readlink(const char *path, const char *target, size_t size)
{
    errno = EINVAL;
    return -1;
}

DIR *confined_opendir(const char *path)
{
    errno = ENOENT;
    return NULL;
}

/* Stands for each of FUZZ_FORBIDDEN_CALLS. */
void confined_forbidden(void)
{
    harness_fail("a parser must not reach outside", __FILE__, __LINE__);
}
