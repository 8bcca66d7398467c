#include "vmar/plan/plan_chance.h"

#include "vmar/placer.h"

void plan_chance_keep(struct plan_node *node, uint64_t align)
{
    node->secret =
        (struct region_secret){node->region.vmar.object.core->placing.last_chance, align};
}

/*
 * If a block may lie further into its region than the region's places lie apart, several of those
 * places lead to one address. They are counted as if both draws were uniform, which is an estimate.
 */
void plan_chance_report(const vmsim_view_t *view, struct plan_node *node, uint64_t align)
{
    const struct chance inner = placer_region(view)->object.core->placing.last_chance;
    placer_report(view, inner);
    double spread = inner.value < 1 ? (double)align / inner.value : 0;
    for (; node; node = plan_node_parent(node)) {
        const struct region_secret secret = node->secret;
        if (secret.align == 0) {
            continue;
        }
        node->secret.align = 0;
        placer_report(view, secret.chance);
        if (secret.chance.value < 1) {
            const double own_spread = (double)secret.align / secret.chance.value;
            const double alike = (spread < own_spread ? spread : own_spread) / (double)secret.align;
            if (alike > 1) {
                placer_report(view, (struct chance){alike, CHANCE_ESTIMATED});
            }
            spread = spread > own_spread ? spread : own_spread;
        }
    }
}
