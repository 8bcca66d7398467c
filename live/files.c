#include "live/files.h"

#include "live/proc.h"

#include <errno.h>
#include <linux/kcmp.h>
#include <linux/magic.h>
#include <sys/syscall.h>
#include <sys/sysmacros.h>
#include <unistd.h>

enum { ZERO_MAJOR = 1, ZERO_MINOR = 5 };

/* A descriptor that has been mapped, and not closed since. */
struct open_file {
    dev_t device;
    ino_t inode;
    uint32_t number;
};

uint32_t files_new_number(struct tracer *tracer)
{
    return ++tracer->last_file & INT32_MAX;
}

static bool is_same_inode(const struct open_file *file, const struct stat *status)
{
    return file->device == status->st_dev && file->inode == status->st_ino;
}

static void remember(const struct tracee *task, uint64_t descriptor, struct open_file file)
{
    struct open_file *stored = pool_alloc(&task->space->pool, sizeof *stored);
    if (stored && range_index_add_key(&task->space->files, descriptor, stored)) {
        *stored = file;
    } else {
        task->tracer->result.error = ENOMEM;
    }
}

/* Returns the number of a mapped descriptor that this one is a duplicate of, or a new number. */
static uint32_t number_for(const struct tracee *task, uint32_t descriptor,
                           const struct stat *status)
{
    const struct range_index *files = &task->space->files;
    struct range_cursor cursor;
    for (bool more = range_index_seek(files, 0, &cursor); more;
         more = range_index_next(files, &cursor)) {
        const struct open_file *other = item_at(&cursor);
        if (is_same_inode(other, status) &&
            syscall(SYS_kcmp, task->tid, task->tid, KCMP_FILE, (unsigned long)descriptor,
                    (unsigned long)range_at(&cursor).start) == 0) {
            return other->number;
        }
    }
    return files_new_number(task->tracer);
}

/* The inode is checked as well, because a descriptor can be closed unseen, as by io_uring. */
static uint32_t number_of(const struct tracee *task, uint32_t descriptor, const struct stat *status)
{
    const struct open_file *known = range_index_find(&task->space->files, descriptor);
    if (known && is_same_inode(known, status)) {
        return known->number;
    }
    files_close(task, (vmsim_range_t){descriptor, descriptor + UINT64_C(1)});
    const uint32_t number = number_for(task, descriptor, status);
    remember(task, descriptor, (struct open_file){status->st_dev, status->st_ino, number});
    return number;
}

/*
 * A shared mapping of /dev/zero is plain shared memory. A private one keeps its file and offset,
 * and so merges as a file's does.
 */
static void add_kind(struct call *mmap, const struct stat *status, const struct statfs *system)
{
    struct content *content = &mmap->content;
    if (S_ISCHR(status->st_mode) && status->st_rdev == makedev(ZERO_MAJOR, ZERO_MINOR)) {
        if (content->shared) {
            content->kind = VMSIM_KIND_SHARED;
            content->offset = 0;
        }
    } else if (system->f_type == ANON_INODE_FS_MAGIC ||
               !(S_ISREG(status->st_mode) || S_ISBLK(status->st_mode))) {
        content->flags |= CONTENT_SPECIAL;
    } else if (system->f_type == TMPFS_MAGIC && S_ISREG(status->st_mode)) {
        content->flags |= CONTENT_SHMEM;
    } else if (system->f_type == HUGETLBFS_MAGIC) {
        content->flags |= CONTENT_HUGETLB;
        mmap->align_log2 = highest_bit((uint64_t)system->f_bsize);
        mmap->length = align_up(mmap->length, bit_u64(mmap->align_log2));
    }
}

void files_describe(const struct tracee *task, struct call *mmap)
{
    struct stat status = {0};
    struct statfs system;
    if (proc_file_status(task->tid, mmap->content.file, &status, &system)) {
        add_kind(mmap, &status, &system);
    }
    mmap->content.file = number_of(task, mmap->content.file, &status);
}

static bool is_in_use(const struct range_index *files, uint32_t number)
{
    struct range_cursor cursor;
    for (bool more = range_index_seek(files, 0, &cursor); more;
         more = range_index_next(files, &cursor)) {
        const struct open_file *file = item_at(&cursor);
        if (file->number == number) {
            return true;
        }
    }
    return false;
}

void files_close(const struct tracee *task, vmsim_range_t descriptors)
{
    struct range_index *files = &task->space->files;
    struct range_cursor cursor;
    while (range_index_seek(files, descriptors.start, &cursor) &&
           range_at(&cursor).start < descriptors.end) {
        struct open_file *file = item_at(&cursor);
        range_index_remove(files, &cursor);
        if (!is_in_use(files, file->number)) {
            write_call(task, (struct call){.kind = CALL_CLOSE, .content.file = file->number});
        }
        pool_free(&task->space->pool, file, sizeof *file);
    }
}

void files_inherit(const struct tracee *child, const struct traced_space *parent)
{
    struct range_cursor cursor;
    for (bool more = range_index_seek(&parent->files, 0, &cursor); more;
         more = range_index_next(&parent->files, &cursor)) {
        const struct open_file *file = item_at(&cursor);
        remember(child, range_at(&cursor).start, *file);
    }
}
