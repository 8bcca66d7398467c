/* Compares the model of Linux with the running kernel. docs/testing.md describes it. */
#include "tests/fidelity/comparison.h"
#include "tests/fidelity/system_calls.h"
#include "tests/fidelity/transcript.h"

#include <err.h>
#include <getopt.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define ALL_KINDS (bit_u64(STEP_KIND_COUNT) - 1)

struct settings {
    uint64_t calls;
    uint64_t seed; /* of the first sequence. Each of the others has the next */
    uint64_t show;
    bool mappings_only;
    struct repertoire repertoire;
    FILE *save;
};

struct totals {
    struct tally tally;
    uint64_t sequences[REPLAY_FAILED + 1]; /* by their gravest difference */
    uint64_t cut_short;
    uint64_t shown;
};

static _Noreturn void usage(FILE *out)
{
    fputs("Usage: fidelity [OPTION]... [CALLS [SEED]]\n\n"
          "  --only KIND,...     draw only these kinds of call, and map\n"
          "  --without KIND,...  draw none of these\n"
          "  --show COUNT        shrink and print so many differences (3)\n"
          "  --mappings          print no differences in page tables\n"
          "  --save FILE         write the sequences with the kernel's answers\n\nKinds:",
          out);
    for (enum step_kind kind = 0; kind < STEP_KIND_COUNT; kind++) {
        fprintf(out, "%s%s", kind % 9 == 0 ? "\n  " : " ", step_kind_name(kind));
    }
    fputs("\n", out);
    exit(out == stdout ? 0 : 2);
}

static uint64_t parse_kinds(char *list)
{
    uint64_t kinds = 0;
    for (const char *name; (name = strsep(&list, ","));) {
        enum step_kind kind = 0;
        while (strcmp(name, step_kind_name(kind)) != 0) {
            if (++kind == STEP_KIND_COUNT) {
                errx(2, "'%s' is no kind of call; --help lists them", name);
            }
        }
        kinds |= bit_u64(kind);
    }
    return kinds;
}

static uint64_t parse_count(const char *text)
{
    if (text[0] == '\0' || text[strspn(text, "0123456789")] != '\0') {
        errx(2, "'%s' is not a number", text);
    }
    return strtoull(text, NULL, 10);
}

static void apply_option(struct settings *settings, int option)
{
    switch (option) {
    case 'o':
        settings->repertoire.kinds &= parse_kinds(optarg);
        break;
    case 'w':
        settings->repertoire.kinds &= ~parse_kinds(optarg);
        break;
    case 'n':
        settings->show = parse_count(optarg);
        break;
    case 'm':
        settings->mappings_only = true;
        break;
    case 's':
        settings->save = fopen(optarg, "w");
        if (!settings->save) {
            err(2, "%s", optarg);
        }
        break;
    default:
        usage(option == 'h' ? stdout : stderr);
    }
}

static struct settings parse_settings(int count, char **arguments)
{
    static const struct option options[] = {{"only", required_argument, NULL, 'o'},
                                            {"without", required_argument, NULL, 'w'},
                                            {"show", required_argument, NULL, 'n'},
                                            {"mappings", no_argument, NULL, 'm'},
                                            {"save", required_argument, NULL, 's'},
                                            {"help", no_argument, NULL, 'h'},
                                            {0}};
    struct settings settings = {.show = 3, .repertoire.kinds = ALL_KINDS};
    for (int option; (option = getopt_long(count, arguments, "h", options, NULL)) != -1;) {
        apply_option(&settings, option);
    }
    settings.repertoire.kinds |= bit_u64(STEP_MAP);
    settings.calls = optind < count ? parse_count(arguments[optind++]) : 100000;
    settings.seed = optind < count ? parse_count(arguments[optind++]) : 1;
    if (optind < count) {
        usage(stderr);
    }
    return settings;
}

static void add_up(struct totals *totals, const struct comparison *comparison)
{
    const struct tally *part = &comparison->verdict.tally;
    struct tally *sum = &totals->tally;
    sum->steps += part->steps;
    sum->wrong_table_steps += part->wrong_table_steps;
    sum->kernel_tables += part->kernel_tables;
    sum->wrong_tables += part->wrong_tables;
    sum->worst_tables = max_u64(sum->worst_tables, part->worst_tables);
    sum->worst_share = part->worst_share > sum->worst_share ? part->worst_share : sum->worst_share;
    totals->sequences[comparison->verdict.difference]++;
    totals->cut_short += comparison->sequence.cut_short;
}

static void show(struct comparison *comparison, uint64_t seed)
{
    static const char *const titles[] = {[TABLES_DIFFER] = "the page tables differ",
                                         [MAPPINGS_DIFFER] = "the mappings differ",
                                         [REPLAY_FAILED] = "the replay fails"};
    printf("# Seed %" PRIu64 ": %s at call %zu. Shrunk:\n", seed,
           titles[comparison->verdict.difference], comparison->verdict.step + 1);
    comparison_shrink(comparison);
    comparison_print(comparison);
    fflush(stdout);
}

static struct totals compare_all(const struct settings *settings, struct comparison *comparison)
{
    const enum difference least_shown = settings->mappings_only ? MAPPINGS_DIFFER : TABLES_DIFFER;
    struct totals totals = {0};
    for (uint64_t seed = settings->seed, made = 0; made < settings->calls; seed++) {
        struct generator generator = generator_start(seed, settings->repertoire);
        comparison->sequence.plan.count = min_u64(MAX_STEPS, settings->calls - made);
        comparison_run(comparison, &generator);
        made += comparison->sequence.plan.count;
        add_up(&totals, comparison);
        if (settings->save) {
            transcript_write(settings->save, &comparison->sequence);
        }
        if (comparison->verdict.difference >= least_shown && totals.shown++ < settings->show) {
            show(comparison, seed);
        }
    }
    return totals;
}

/* Returns whether the model passes: the same mappings, and page tables within 1%. */
static bool report(const struct totals *totals)
{
    const struct tally *tally = &totals->tally;
    const uint64_t *sequences = totals->sequences;
    const uint64_t wrong = sequences[MAPPINGS_DIFFER] + sequences[REPLAY_FAILED];
    printf("calls compared           %" PRIu64 ", in %" PRIu64 " sequences\n", tally->steps,
           sequences[SAME] + sequences[TABLES_DIFFER] + wrong);
    printf("sequences cut short      %" PRIu64 ", at a failure that no recording shows\n",
           totals->cut_short);
    printf("failed replays           %" PRIu64 "\n", sequences[REPLAY_FAILED]);
    printf("differences in mappings  %" PRIu64 "\n", sequences[MAPPINGS_DIFFER]);
    printf("page tables differ       after %" PRIu64 " calls, by %.3f%% over all calls\n",
           tally->wrong_table_steps,
           100 * (double)tally->wrong_tables / (double)max_u64(tally->kernel_tables, 1));
    printf("worst page-table error   %" PRIu64 " tables; %.1f%% of the arena's\n",
           tally->worst_tables, 100 * tally->worst_share);
    return wrong == 0 && tally->wrong_tables * 100 <= tally->kernel_tables;
}

int main(int count, char **arguments)
{
    struct settings settings = parse_settings(count, arguments);
    if (sysconf(_SC_PAGESIZE) != (long)TRACE_PAGE) {
        errx(2, "this needs a host with pages of 4 KiB");
    }
    struct comparison *comparison = comparison_create();
    if (!comparison || !open_step_files()) {
        err(2, "cannot make the files to map");
    }
    keep_supported(&settings.repertoire);
    const struct totals totals = compare_all(&settings, comparison);
    if (settings.save && fclose(settings.save) != 0) {
        err(2, "cannot save the sequences");
    }
    return report(&totals) ? 0 : 1;
}
