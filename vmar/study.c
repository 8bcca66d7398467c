#include "vmar/study.h"

#include "base/arith.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

struct study {
    struct study *next;
    vmsim_study_fn *work_out;
    uint64_t params[VMSIM_POLICY_MAX_PARAMS];
    uint64_t page_size;
    size_t size;
    max_align_t result[];
};

struct studies {
    pthread_mutex_t lock;
    struct study *first;
};

struct studies *studies_create(void)
{
    struct studies *studies = calloc(1, sizeof *studies);
    if (studies) {
        pthread_mutex_init(&studies->lock, NULL);
    }
    return studies;
}

void studies_destroy(struct studies *studies)
{
    if (!studies) {
        return;
    }
    while (studies->first) {
        struct study *study = studies->first;
        studies->first = study->next;
        free(study);
    }
    pthread_mutex_destroy(&studies->lock);
    free(studies);
}

static struct study *add_study(struct studies *studies, const vmsim_view_t *view,
                               vmsim_study_fn *work_out, size_t size)
{
    struct study *study = calloc(1, saturating_add(sizeof *study, size));
    if (!study || !work_out(view, study->result)) {
        free(study);
        return NULL;
    }
    study->next = studies->first;
    study->work_out = work_out;
    memcpy(study->params, view->params, sizeof study->params);
    study->page_size = view->page_size;
    study->size = size;
    studies->first = study;
    return study;
}

const void *studies_find(struct studies *studies, const vmsim_view_t *view,
                         vmsim_study_fn *work_out, size_t size)
{
    pthread_mutex_lock(&studies->lock);
    const struct study *study = studies->first;
    while (study && (study->work_out != work_out || study->size != size ||
                     study->page_size != view->page_size ||
                     memcmp(study->params, view->params, sizeof study->params) != 0)) {
        study = study->next;
    }
    study = study ? study : add_study(studies, view, work_out, size);
    pthread_mutex_unlock(&studies->lock);
    return study ? study->result : NULL;
}
