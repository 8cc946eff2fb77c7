/*
 * Preloaded into a hub, this records what fsync and fdatasync have made durable under SYNC_ROOT. See SimulatedDisk.
 *
 * SYNC_RECORDS gets one record for each inode, named by its number: a file's content, or a directory's entries as lines
 * of "inode type name". Everything that exists when the process starts counts as durable.
 */
#define _GNU_SOURCE
#include <dirent.h>
#include <fcntl.h>
#include <ftw.h>
#include <limits.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#define MAX_INODES 100000

static const char *root, *records;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static ino_t pinned[MAX_INODES];
static int pinned_count;

static void check(int ok, const char *what) {
    if (!ok) {
        perror(what);
        abort();
    }
}

/* Keeps an inode open until exit, so that no later file gets its number. */
static void pin(int fd, ino_t inode) {
    for (int i = 0; i < pinned_count; i++) {
        if (pinned[i] == inode) return;
    }
    check(pinned_count < MAX_INODES && dup(fd) >= 0, "pin");
    pinned[pinned_count++] = inode;
}

static void copy_entries(int from, int to) {
    DIR *directory = fdopendir(dup(from));
    check(directory != NULL, "fdopendir");
    for (struct dirent *entry; (entry = readdir(directory));) {
        if (!strcmp(entry->d_name, ".") || !strcmp(entry->d_name, "..")) continue;
        struct stat status;
        int child = openat(from, entry->d_name, O_PATH);
        if (child < 0) {
            /* Renamed or deleted meanwhile. The listing must be a consistent snapshot, so start again. */
            check(ftruncate(to, 0) == 0 && lseek(to, 0, SEEK_SET) == 0, "truncate");
            rewinddir(directory);
            continue;
        }
        check(fstat(child, &status) == 0, "fstat");
        pin(child, status.st_ino);
        close(child);
        dprintf(to, "%lu %c %s\n", (unsigned long) status.st_ino, S_ISDIR(status.st_mode) ? 'd' : 'f', entry->d_name);
    }
    closedir(directory);
}

static void copy_content(int from, int to) {
    static char buffer[1 << 16];
    for (ssize_t length; (length = read(from, buffer, sizeof buffer)) > 0;) {
        check(write(to, buffer, length) == length, "write");
    }
}

/* A record is replaced by a rename, so a kill leaves the old one or the new. */
static void record(const char *path) {
    char partial[PATH_MAX], whole[PATH_MAX];
    struct stat status;
    pthread_mutex_lock(&lock);
    int from = open(path, O_RDONLY);
    check(from >= 0 && fstat(from, &status) == 0, path);
    pin(from, status.st_ino);
    snprintf(partial, sizeof partial, "%s/partial", records);
    snprintf(whole, sizeof whole, "%s/%lu", records, (unsigned long) status.st_ino);
    int to = open(partial, O_WRONLY | O_CREAT | O_TRUNC, 0600);
    check(to >= 0, partial);
    (S_ISDIR(status.st_mode) ? copy_entries : copy_content)(from, to);
    close(from);
    check(close(to) == 0 && rename(partial, whole) == 0, whole);
    pthread_mutex_unlock(&lock);
}

static int record_existing(const char *path, const struct stat *status, int type) {
    record(path);
    return 0;
}

__attribute__((constructor)) static void start(void) {
    root = getenv("SYNC_ROOT");
    records = getenv("SYNC_RECORDS");
    check(root && records, "SYNC_ROOT and SYNC_RECORDS");
    char started[PATH_MAX];
    snprintf(started, sizeof started, "%s/started", records);
    /* The Java launcher may execute itself again, and a hub may start other programs. */
    if (mkdir(started, 0700) == 0) check(ftw(root, record_existing, 16) == 0, root);
}

int fsync(int fd) {
    char link[64], path[PATH_MAX] = {0};
    snprintf(link, sizeof link, "/proc/self/fd/%d", fd);
    if (readlink(link, path, sizeof path - 1) < 0 || strncmp(path, root, strlen(root))) return syscall(SYS_fsync, fd);
    record(link);
    return 0;
}

int fdatasync(int fd) {
    return fsync(fd);
}
