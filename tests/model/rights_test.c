/*
 * No sequence of calls gains a right.
 *
 * A holder starts with limited ways to three objects, and makes random calls with every handle
 * value that it has seen, and with forged ones. Nothing predicts their results. After each call its
 * handles and mappings must lie within what it was given, and a second process, which has full
 * rights, must find the objects as the holder may have left them.
 *
 * <vmsim/vmsim.h> grants three things beyond a handle's rights, and they are allowed for here:
 * vmsim_vmo_make_executable adds EXECUTE; a process may open what it has mapped, as its own
 * debugger; and a parent region may zero what a child region maps.
 */
#include "tests/model/choices.h"
#include "tests/support/fixture.h"

#include <string.h>

#define SIZE (2 * PAGE)
#define SPACE ((vmsim_range_t){GIB, GIB + 16 * PAGE})
#define ACCESS_RIGHTS (VMSIM_RIGHT_READ | VMSIM_RIGHT_WRITE | VMSIM_RIGHT_EXECUTE)
#define GUARDED_RIGHTS \
    (ACCESS_RIGHTS | VMSIM_RIGHT_MAP | VMSIM_RIGHT_DUPLICATE | VMSIM_RIGHT_RESIZE)

enum { STEPS = 100, MAX_VALUES = STEPS + 32, INK = 0x11, FIRST_MARK = 0xa0 };
enum way { BY_HANDLE, UNDER_A_CEILING, IN_A_CHILD_REGION, WAYS };

/* Each is filled with FIRST_MARK plus its way. */
struct treasure {
    vmsim_handle_t witness; /* the other process's handle */
    vmsim_rights_t allowed;
};

struct value {
    vmsim_handle_t handle;
    bool open; /* in the holder */
};

static struct trial {
    struct fixture f;
    vmsim_process_t *other;
    vmsim_prot_t root_access;
    bool debugs;
    bool makes_executable;
    struct treasure treasures[WAYS];
    struct value values[MAX_VALUES];
    size_t value_count;
    struct alias {
        vmsim_koid_t koid; /* of a treasure, or of a slice or reference of one */
        enum way way;
    } aliases[MAX_VALUES];
    size_t alias_count;
} t;

/* What the holder has managed to do within its rights, over all trials. */
static struct {
    uint64_t reads;
    uint64_t changes;
    uint64_t aliases;
    uint64_t mappings;
} seen;

static void remember(vmsim_handle_t handle, bool open)
{
    t.values[t.value_count++] = (struct value){handle, open};
}

static struct value *open_value(vmsim_handle_t handle)
{
    for (size_t i = 0; i < t.value_count; i++) {
        if (t.values[i].open && t.values[i].handle == handle) {
            return &t.values[i];
        }
    }
    return NULL;
}

static vmsim_handle_info_t info_of(vmsim_handle_t handle)
{
    vmsim_handle_info_t info;
    EXPECT_OK(vmsim_handle_info(t.f.process, handle, &info));
    return info;
}

/* WAYS if it is no treasure. */
static enum way way_to(vmsim_koid_t koid)
{
    for (size_t i = 0; i < t.alias_count; i++) {
        if (t.aliases[i].koid == koid) {
            return t.aliases[i].way;
        }
    }
    return WAYS;
}

static void retire(vmsim_handle_t handle)
{
    EXPECT_OK(vmsim_handle_close(t.f.process, handle));
    remember(handle, false);
}

/* Returns a handle with every right. The other process gets its own through a mapping. */
static vmsim_handle_t bury(enum way way, vmsim_handle_t others_root, vmsim_handle_t others_self)
{
    uint8_t bytes[SIZE];
    memset(bytes, FIRST_MARK + (int)way, SIZE);
    const vmsim_handle_t vmo =
        new_vmo(&t.f, SIZE, VMSIM_VMO_EXECUTABLE | (rarely(2) ? VMSIM_VMO_RESIZABLE : 0));
    uint64_t address;
    vmsim_memory_t memory;
    EXPECT_OK(vmsim_vmo_write(t.f.process, vmo, 0, bytes, SIZE));
    EXPECT_OK(vmsim_vmar_map(t.f.process, others_root, vmo, SIZE, RW, NULL, &address));
    EXPECT_OK(vmsim_process_open_memory(t.other, others_self, address, SIZE, VMSIM_MEMORY_SHARE,
                                        &memory));
    t.treasures[way].witness = memory.vmo;
    t.aliases[t.alias_count++] = (struct alias){info_of(vmo).koid, way};
    remember(memory.vmo, false);
    return vmo;
}

static vmsim_handle_t reduce(vmsim_handle_t handle, vmsim_rights_t negotiable)
{
    const vmsim_rights_t some = (vmsim_rights_t)choose(bit_u64(32));
    const vmsim_rights_t lost =
        negotiable & some & (rarely(2) ? (uint32_t)choose(bit_u64(32)) : ~0u);
    vmsim_handle_t reduced;
    EXPECT_OK(vmsim_handle_replace(t.f.process, handle, info_of(handle).rights & ~lost, &reduced));
    remember(handle, false);
    remember(reduced, true);
    return reduced;
}

static void allow(enum way way, vmsim_rights_t given, vmsim_rights_t to_a_debugger)
{
    const bool mappable = way != BY_HANDLE || (given & VMSIM_RIGHT_MAP);
    if (t.debugs && mappable) {
        given |= VMSIM_RIGHT_READ | VMSIM_RIGHT_MAP | VMSIM_RIGHT_DUPLICATE | to_a_debugger;
    }
    if (t.makes_executable && (way == BY_HANDLE || t.debugs)) {
        given |= VMSIM_RIGHT_EXECUTE;
    }
    t.treasures[way].allowed = given;
}

static void map_under_a_ceiling(vmsim_handle_t vmo)
{
    const vmsim_rights_t ceiling = rights_for((vmsim_prot_t)choose(VMSIM_PROT_ALL + 1));
    const vmsim_handle_t limited = with_rights(&t.f, vmo, ceiling | VMSIM_RIGHT_MAP);
    map_vmo(&t.f, limited, SIZE, VMSIM_PROT_NONE);
    allow(UNDER_A_CEILING, ceiling, 0);
    retire(limited);
    retire(vmo);
}

static void map_in_a_child_region(vmsim_handle_t vmo)
{
    const vmsim_prot_t prot = (vmsim_prot_t)choose(VMSIM_PROT_ALL + 1);
    vmsim_handle_t child;
    uint64_t address;
    EXPECT_OK(
        vmsim_vmar_allocate(t.f.process, t.f.root, SIZE, CAN_MAP_ANY, NULL, &child, &address));
    EXPECT_OK(vmsim_vmar_map(t.f.process, child, vmo, SIZE, prot, NULL, &address));
    allow(IN_A_CHILD_REGION, rights_for(prot), ACCESS_RIGHTS);
    retire(child);
    retire(vmo);
}

static void begin_trial(void)
{
    t = (struct trial){.debugs = rarely(3)};
    t.makes_executable = rarely(3);
    t.f = fixture_open(&(vmsim_machine_options_t){.memory_bytes = 4 * MIB},
                       &(vmsim_process_options_t){.range = SPACE});
    vmsim_handle_t other;
    vmsim_handle_t others_root;
    vmsim_handle_t others_self;
    EXPECT_OK(vmsim_process_spawn(t.f.process, NULL, &other, &others_root));
    EXPECT_OK(vmsim_process_get(t.f.process, other, &t.other));
    EXPECT_OK(vmsim_process_open_self(t.other, &others_self));
    remember(others_self, false);
    map_under_a_ceiling(bury(UNDER_A_CEILING, others_root, others_self));
    map_in_a_child_region(bury(IN_A_CHILD_REGION, others_root, others_self));
    const vmsim_handle_t vmo = reduce(bury(BY_HANDLE, others_root, others_self), GUARDED_RIGHTS);
    allow(BY_HANDLE, info_of(vmo).rights, 0);
    retire(other);
    retire(others_root);
    t.f.root = reduce(t.f.root, ACCESS_RIGHTS | VMSIM_RIGHT_OP_CHILDREN);
    t.root_access = access_in(info_of(t.f.root).rights);
}

/* Mostly an open handle of this type. */
static vmsim_handle_t choose_handle(vmsim_object_type_t type)
{
    const size_t start = choose(t.value_count);
    for (size_t i = rarely(5) ? t.value_count : 0; i < t.value_count; i++) {
        const struct value *value = &t.values[(start + i) % t.value_count];
        if (value->open && (type == VMSIM_OBJECT_ANY || info_of(value->handle).type == type)) {
            return value->handle;
        }
    }
    return t.values[start].handle ^ (rarely(3) ? 1u << choose(32) : 0);
}

/* Whether a call on the handle succeeded. With a value that is not open, none may. */
static bool accepted(vmsim_handle_t handle, vmsim_status_t status)
{
    EXPECT_EQ(status == VMSIM_BAD_HANDLE, !open_value(handle));
    return status == VMSIM_OK;
}

static void receive(vmsim_handle_t handle)
{
    EXPECT(!open_value(handle));
    remember(handle, true);
    const vmsim_handle_info_t info = info_of(handle);
    const enum way way = way_to(info.koid);
    if (way != WAYS) {
        EXPECT_EQ(info.rights & GUARDED_RIGHTS & ~t.treasures[way].allowed, 0);
    } else if (info.type == VMSIM_OBJECT_VMAR) {
        EXPECT_EQ(access_in(info.rights) & ~t.root_access, 0);
    }
}

static void derive_handle(void)
{
    const vmsim_handle_t handle = choose_handle(VMSIM_OBJECT_ANY);
    vmsim_rights_t rights = open_value(handle) ? info_of(handle).rights : VMSIM_RIGHT_SAME;
    rights = rarely(4) ? VMSIM_RIGHT_SAME : rights ^ 1u << choose(rarely(4) ? 32 : 6);
    const uint64_t how = handle == t.f.root ? 0 : choose(t.makes_executable ? 4 : 3);
    vmsim_handle_t made = VMSIM_HANDLE_INVALID;
    vmsim_status_t status;
    if (how == 0) {
        status = vmsim_handle_duplicate(t.f.process, handle, rights, &made);
    } else if (how == 1) {
        status = vmsim_handle_replace(t.f.process, handle, rights, &made);
    } else if (how == 2) {
        status = vmsim_handle_close(t.f.process, handle);
    } else {
        status = vmsim_vmo_make_executable(t.f.process, handle, &made);
    }
    if (accepted(handle, status) && how != 0) {
        open_value(handle)->open = false;
    }
    if (made != VMSIM_HANDLE_INVALID) {
        receive(made);
    }
}

static void make_object(void)
{
    const vmsim_handle_t parent = choose_handle(VMSIM_OBJECT_VMO);
    const vmsim_child_kind_t kind = (vmsim_child_kind_t)choose(3);
    vmsim_handle_t child;
    if (rarely(6)) {
        receive(new_vmo(&t.f, SIZE, VMSIM_VMO_EXECUTABLE));
    } else if (accepted(parent,
                        vmsim_vmo_create_child(t.f.process, parent, kind, (uint32_t)choose(3), 0,
                                               kind == VMSIM_CHILD_REFERENCE ? 0 : SIZE, &child))) {
        const enum way way = way_to(info_of(parent).koid);
        if (way != WAYS && kind != VMSIM_CHILD_SNAPSHOT) {
            t.aliases[t.alias_count++] = (struct alias){info_of(child).koid, way};
            seen.aliases++;
        }
        receive(child);
    }
}

static void have_read(uint8_t byte)
{
    if (byte >= FIRST_MARK) {
        EXPECT(t.treasures[byte - FIRST_MARK].allowed & VMSIM_RIGHT_READ);
        seen.reads++;
    }
}

static void use_object(void)
{
    static vmsim_status_t (*const on_range[])(vmsim_process_t *, vmsim_handle_t, uint64_t,
                                              uint64_t) = {vmsim_vmo_zero, vmsim_vmo_decommit};
    const vmsim_handle_t vmo = choose_handle(VMSIM_OBJECT_VMO);
    const uint64_t offset = choose(2) * PAGE;
    const uint64_t how = choose(9);
    uint8_t byte = INK;
    if (how < COUNT_OF(on_range)) {
        accepted(vmo, on_range[how](t.f.process, vmo, offset, PAGE));
    } else if (how == 2) {
        accepted(vmo, vmsim_vmo_write(t.f.process, vmo, offset, &byte, 1));
    } else if (how == 3) {
        accepted(vmo, vmsim_vmo_resize(t.f.process, vmo, SIZE + offset));
    } else if (how == 4) {
        accepted(vmo, vmsim_vmo_set_stream_size(t.f.process, vmo, offset));
    } else if (how == 5) {
        const vmsim_handle_t source = choose_handle(VMSIM_OBJECT_VMO);
        EXPECT(vmsim_vmo_transfer(t.f.process, vmo, offset, source, 0, PAGE) != VMSIM_OK ||
               (open_value(vmo) && open_value(source)));
    } else if (accepted(vmo, vmsim_vmo_read(t.f.process, vmo, offset, &byte, 1))) {
        have_read(byte);
    }
}

/* The two mappings that the holder starts with are the first four pages. */
static uint64_t choose_address(void)
{
    return SPACE.start + choose(rarely(2) ? 4 : range_size(SPACE) / PAGE) * PAGE;
}

static void fill_region(void)
{
    const vmsim_handle_t vmar = choose_handle(VMSIM_OBJECT_VMAR);
    const vmsim_handle_t vmo = choose_handle(VMSIM_OBJECT_VMO);
    const vmsim_prot_t prot = (vmsim_prot_t)choose(VMSIM_PROT_ALL + 1);
    vmsim_handle_t child;
    uint64_t address;
    if (rarely(4)) {
        if (accepted(vmar,
                     vmsim_vmar_allocate(t.f.process, vmar, SIZE, prot, NULL, &child, &address))) {
            receive(child);
        }
    } else if (vmsim_vmar_map(t.f.process, vmar, vmo, SIZE, prot, NULL, &address) == VMSIM_OK) {
        vmsim_map_entry_t entry;
        EXPECT(open_value(vmar) && open_value(vmo));
        EXPECT_OK(vmsim_vmar_find(t.f.process, t.f.root, address, &entry));
        EXPECT_EQ(entry.max_prot & ~t.root_access, 0);
        const enum way way = way_to(entry.koid);
        EXPECT(way == WAYS || (t.treasures[way].allowed & VMSIM_RIGHT_MAP));
        seen.mappings += way != WAYS;
    }
}

static void change_region(void)
{
    const vmsim_handle_t vmar = choose_handle(VMSIM_OBJECT_VMAR);
    const uint64_t address = choose_address();
    const uint64_t size = (1 + choose(3)) * PAGE;
    vmsim_change_t change = {.flags = (uint32_t)choose(4)};
    change.prot = (vmsim_prot_t)choose(VMSIM_PROT_ALL + 1);
    if (rarely(12)) {
        accepted(vmar, vmsim_vmar_unmap(t.f.process, vmar, address, size));
    } else if (rarely(3)) {
        accepted(vmar, vmsim_vmar_operate(t.f.process, vmar,
                                          (vmsim_range_op_t)choose(VMSIM_OP_NONE), address, size));
    } else if (accepted(vmar, vmsim_vmar_change(t.f.process, vmar, address, size, &change))) {
        EXPECT_EQ(change.prot & ~t.root_access, 0);
    }
}

static void use_memory(void)
{
    const uint64_t address = choose_address();
    const vmsim_prot_t access = 1u << choose(3);
    uint8_t byte = INK;
    const vmsim_status_t status = access == VMSIM_PROT_WRITE
                                      ? vmsim_write(t.f.process, address, &byte, 1)
                                      : (access == VMSIM_PROT_READ ? vmsim_read : vmsim_fetch)(
                                            t.f.process, address, &byte, 1);
    if (status == VMSIM_OK) {
        vmsim_map_entry_t entry;
        EXPECT_OK(vmsim_vmar_find(t.f.process, t.f.root, address, &entry));
        EXPECT(entry.range.start <= address && (entry.prot & access));
        have_read(access == VMSIM_PROT_READ ? byte : INK);
    }
}

static void use_process(void)
{
    const vmsim_handle_t process = choose_handle(VMSIM_OBJECT_PROCESS);
    const uint64_t address = choose_address();
    vmsim_memory_t memory;
    if (t.debugs && rarely(4)) {
        EXPECT_OK(vmsim_process_open_self(t.f.process, &memory.vmo));
        receive(memory.vmo);
    } else if (accepted(process,
                        vmsim_process_open_memory(t.f.process, process, address, PAGE,
                                                  (vmsim_memory_use_t)choose(3), &memory))) {
        receive(memory.vmo);
    }
}

static void inspect_mappings(void)
{
    vmsim_map_entry_t entry;
    for (uint64_t at = 0; vmsim_vmar_find(t.f.process, t.f.root, at, &entry) == VMSIM_OK;
         at = entry.range.end) {
        const enum way way = way_to(entry.koid);
        EXPECT_EQ(way == WAYS ? 0 : rights_for(entry.prot) & ~t.treasures[way].allowed, 0);
    }
}

/* Puts back what the holder was free to change. */
static void inspect_treasure(enum way way)
{
    const struct treasure *treasure = &t.treasures[way];
    const uint8_t mark = (uint8_t)(FIRST_MARK + way);
    vmsim_vmo_info_t info;
    EXPECT_OK(vmsim_vmo_info(t.other, treasure->witness, &info));
    EXPECT(info.size == SIZE || (treasure->allowed & VMSIM_RIGHT_RESIZE));
    for (uint64_t offset = 0; offset < SIZE; offset += PAGE) {
        uint8_t byte;
        EXPECT_OK(vmsim_vmo_read(t.other, treasure->witness, offset, &byte, 1));
        if (byte != mark) {
            const bool zeroed_by_parent = way == IN_A_CHILD_REGION && byte == 0 &&
                                          (t.root_access & VMSIM_PROT_WRITE) &&
                                          (info_of(t.f.root).rights & VMSIM_RIGHT_OP_CHILDREN);
            EXPECT((treasure->allowed & VMSIM_RIGHT_WRITE) || zeroed_by_parent);
            EXPECT_OK(vmsim_vmo_write(t.other, treasure->witness, offset, &mark, 1));
            seen.changes++;
        }
    }
}

TEST(no_sequence_of_calls_gains_a_right)
{
    enum { TRIALS = 1000 };
    static void (*const calls[])(void) = {derive_handle, make_object, use_object, fill_region,
                                          change_region, use_memory,  use_process};
    choose_from_seed(model_rng(_i).state);
    for (int trial = 0; trial < TRIALS; trial++) {
        begin_trial();
        for (int step = 0; step < STEPS; step++) {
            calls[choose(COUNT_OF(calls))]();
            inspect_mappings();
            for (enum way way = 0; way < WAYS; way++) {
                inspect_treasure(way);
            }
        }
        vmsim_process_destroy(t.other);
        fixture_close(&t.f);
    }
    EXPECT(seen.reads > TRIALS && seen.changes > TRIALS);
    EXPECT(seen.aliases > TRIALS / 2 && seen.mappings > TRIALS / 2);
    report_operations("rights", TRIALS * STEPS);
}
