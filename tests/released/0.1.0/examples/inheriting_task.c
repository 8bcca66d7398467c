/*
 * A child task inherits three pages: one as a copy, one shared, and one not at all. The parent then
 * rewrites all three, and looks at what the child has.
 *
 *     cc inheriting_task.c $(pkg-config --cflags --libs vmsim-mach)
 */
#include <mach.h>
#include <stdio.h>
#include <stdlib.h>

static void must(kern_return_t status)
{
    if (status != KERN_SUCCESS) {
        fprintf(stderr, "inheriting_task: %s\n", mach_error_string(status));
        exit(EXIT_FAILURE);
    }
}

static void write_text(vm_address_t page, const char *text)
{
    snprintf((char *)page, vm_page_size, "%s", text);
}

static vm_address_t create_page(vm_inherit_t inheritance)
{
    vm_address_t page = 0;
    must(vm_allocate(mach_task_self(), &page, vm_page_size, TRUE));
    must(vm_inherit(mach_task_self(), page, vm_page_size, inheritance));
    write_text(page, "before");
    return page;
}

static void show(const char *label, task_t task, vm_address_t page)
{
    vm_offset_t data;
    mach_msg_type_number_t size;
    const kern_return_t status = vm_read(task, page, vm_page_size, &data, &size);
    if (status == KERN_INVALID_ADDRESS) {
        printf("%s: not mapped\n", label);
        return;
    }
    must(status);
    printf("%s: %s\n", label, (const char *)data);
    must(vm_deallocate(mach_task_self(), data, size));
}

int main(void)
{
    const vm_address_t copied = create_page(VM_INHERIT_COPY);
    const vm_address_t shared = create_page(VM_INHERIT_SHARE);
    const vm_address_t withheld = create_page(VM_INHERIT_NONE);
    task_t child;
    must(task_create(mach_task_self(), TRUE, &child));

    write_text(copied, "after");
    write_text(shared, "after");
    write_text(withheld, "after");
    show("copy", child, copied);
    show("share", child, shared);
    show("none", child, withheld);

    must(task_terminate(child));
    must(mach_port_deallocate(mach_task_self(), child));
    return EXIT_SUCCESS;
}
