/* What /proc tells of the host process's threads. */
#ifndef COMPAT_RUNTIME_THREADS_H
#define COMPAT_RUNTIME_THREADS_H

#include <dirent.h>
#include <fcntl.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#define HOST_THREADS_FOLDER "/proc/self/task"

/* Returns 0 if it cannot tell. The folder has two links, and one for each thread's folder in it. */
static inline uint32_t host_thread_count(void)
{
    struct stat folder;
    return stat(HOST_THREADS_FOLDER, &folder) == 0 ? (folder.st_nlink - 2) & UINT32_MAX : 0;
}

/* Returns the next id in the open folder of threads, or 0 after the last. */
static inline pid_t next_host_thread(DIR *folder)
{
    pid_t thread = 0;
    for (const struct dirent *entry; thread == 0 && (entry = readdir(folder));) {
        thread = (pid_t)strtol(entry->d_name, NULL, 10);
    }
    return thread;
}

/* Reads as much of one of a thread's files as fits. The text is empty if it cannot be read. */
static inline void read_thread_file(pid_t thread, const char *name, char *text, size_t size)
{
    char path[64];
    snprintf(path, sizeof path, HOST_THREADS_FOLDER "/%d/%s", thread, name);
    const int file = open(path, O_RDONLY | O_CLOEXEC);
    const ssize_t length = file < 0 ? 0 : read(file, text, size - 1);
    text[length > 0 ? length : 0] = '\0';
    if (file >= 0) {
        close(file);
    }
}

#endif
