#include "tests/support/fixture.h"

#include <stdlib.h>

static vmsim_handle_info_t info_of(const struct fixture *f, vmsim_handle_t handle)
{
    vmsim_handle_info_t info;
    EXPECT_OK(vmsim_handle_info(f->process, handle, &info));
    return info;
}

static int compare_handles(const void *a, const void *b)
{
    const vmsim_handle_t left = *(const vmsim_handle_t *)a;
    const vmsim_handle_t right = *(const vmsim_handle_t *)b;
    return (left > right) - (left < right);
}

/* Enough to use up the generations of several slots. */
TEST(no_handle_value_or_koid_is_given_out_twice)
{
    enum { ROUNDS = 10000 };
    static vmsim_handle_t seen[ROUNDS];
    struct fixture f = fixture_open(NULL, NULL);
    vmsim_koid_t last_koid = 0;
    for (size_t i = 0; i < ROUNDS; i++) {
        seen[i] = new_vmo(&f, PAGE, 0);
        EXPECT(info_of(&f, seen[i]).koid > last_koid);
        last_koid = info_of(&f, seen[i]).koid;
        EXPECT_EQ(i ? vmsim_handle_close(f.process, seen[0]) : VMSIM_BAD_HANDLE, VMSIM_BAD_HANDLE);
        EXPECT_OK(vmsim_handle_close(f.process, seen[i]));
    }
    qsort(seen, ROUNDS, sizeof *seen, compare_handles);
    for (size_t i = 1; i < ROUNDS; i++) {
        EXPECT(seen[i] != seen[i - 1] && seen[i] % 4 == 3);
    }
    fixture_close(&f);
}

TEST(the_table_grows_to_its_limit_and_then_refuses)
{
    struct fixture f = fixture_open(NULL, NULL);
    vmsim_handle_t last = 0;
    for (uint32_t i = 1; i < 1u << 20; i++) {
        last = with_rights(&f, f.root, VMSIM_RIGHT_SAME);
    }
    vmsim_handle_t extra;
    EXPECT_EQ(vmsim_vmo_create(f.process, PAGE, 0, &extra), VMSIM_NO_MEMORY);
    EXPECT_EQ(info_of(&f, f.root).handle_count, 1u << 20);
    EXPECT_OK(vmsim_handle_close(f.process, last));
    EXPECT_OK(vmsim_vmo_create(f.process, PAGE, 0, &extra));
    fixture_close(&f);
}

TEST(a_duplicate_names_the_same_object_and_can_only_lose_rights)
{
    struct fixture f = fixture_open(NULL, NULL);
    const vmsim_handle_t vmo = new_vmo(&f, PAGE, 0);
    const vmsim_handle_t reader = with_rights(&f, vmo, VMSIM_RIGHT_READ);
    vmsim_handle_t copy;
    EXPECT_EQ(info_of(&f, reader).koid, info_of(&f, vmo).koid);
    EXPECT_EQ(info_of(&f, reader).rights, VMSIM_RIGHT_READ);
    EXPECT_EQ(vmsim_vmo_write(f.process, reader, 0, "x", 1), VMSIM_ACCESS_DENIED);
    EXPECT_EQ(vmsim_handle_duplicate(f.process, reader, VMSIM_RIGHT_SAME, &copy),
              VMSIM_ACCESS_DENIED);
    EXPECT_EQ(vmsim_handle_duplicate(f.process, vmo, VMSIM_RIGHT_EXECUTE, &copy),
              VMSIM_INVALID_ARGS);
    EXPECT_EQ(vmsim_handle_duplicate(f.process, vmo, VMSIM_RIGHT_SAME | VMSIM_RIGHT_READ, &copy),
              VMSIM_INVALID_ARGS);
    fixture_close(&f);
}

TEST(replace_closes_the_original_only_if_it_succeeds)
{
    struct fixture f = fixture_open(NULL, NULL);
    const vmsim_handle_t reader = with_rights(&f, new_vmo(&f, PAGE, 0), VMSIM_RIGHT_READ);
    vmsim_handle_t bare;
    EXPECT_EQ(vmsim_handle_replace(f.process, reader, VMSIM_RIGHT_WRITE, &bare),
              VMSIM_INVALID_ARGS);
    EXPECT_OK(vmsim_handle_replace(f.process, reader, 0, &bare));
    EXPECT_EQ(info_of(&f, bare).rights, 0);
    EXPECT_EQ(vmsim_handle_close(f.process, reader), VMSIM_BAD_HANDLE);
    fixture_close(&f);
}

TEST(an_object_lives_until_its_last_handle_and_mapping_go)
{
    struct fixture f = fixture_open(NULL, NULL);
    const uint64_t objects = machine_info(&f).objects;
    const vmsim_handle_t vmo = new_vmo(&f, PAGE, 0);
    const uint64_t address = map_vmo(&f, vmo, PAGE, RW);
    poke(&f, address, 5);
    EXPECT_OK(vmsim_handle_close(f.process, vmo));
    EXPECT_EQ(peek(&f, address), 5);
    EXPECT_EQ(machine_info(&f).objects, objects + 1);
    EXPECT_OK(vmsim_vmar_unmap(f.process, f.root, address, PAGE));
    EXPECT_EQ(machine_info(&f).objects, objects);
    fixture_close(&f);
}

TEST(lookups_check_the_handle_then_the_type_then_the_rights)
{
    struct fixture f = fixture_open(NULL, NULL);
    vmsim_process_t *other;
    vmsim_handle_t foreign;
    EXPECT_OK(vmsim_process_create(f.machine, NULL, &other, &foreign));
    EXPECT_EQ(vmsim_vmar_destroy(f.process, foreign), VMSIM_BAD_HANDLE);
    EXPECT_EQ(vmsim_vmar_destroy(f.process, VMSIM_HANDLE_INVALID), VMSIM_BAD_HANDLE);
    EXPECT_EQ(vmsim_vmar_destroy(f.process, f.root & ~1u), VMSIM_BAD_HANDLE);
    EXPECT_EQ(vmsim_vmar_destroy(f.process, with_rights(&f, new_vmo(&f, 0, 0), 0)),
              VMSIM_WRONG_TYPE);
    EXPECT_EQ(vmsim_vmar_destroy(f.process, with_rights(&f, f.root, 0)), VMSIM_ACCESS_DENIED);
    vmsim_process_destroy(other);
    fixture_close(&f);
}

TEST(a_process_may_close_the_last_handle_to_itself)
{
    struct fixture f = fixture_open(NULL, NULL);
    const uint64_t objects = machine_info(&f).objects;
    vmsim_handle_t handle;
    vmsim_handle_t root;
    vmsim_handle_t self;
    vmsim_process_t *child;
    EXPECT_OK(vmsim_process_spawn(f.process, NULL, &handle, &root));
    EXPECT_OK(vmsim_process_get(f.process, handle, &child));
    EXPECT_OK(vmsim_process_open_self(child, &self));
    EXPECT_OK(vmsim_handle_close(f.process, root));
    EXPECT_OK(vmsim_handle_close(f.process, handle));
    EXPECT(machine_info(&f).objects > objects);
    EXPECT_OK(vmsim_handle_close(child, self));
    EXPECT_EQ(machine_info(&f).objects, objects);
    fixture_close(&f);
}
