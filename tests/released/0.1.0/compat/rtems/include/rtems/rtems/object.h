/* Names and ids. Both macros give constant expressions. */
#ifndef VMSIM_RTEMS_RTEMS_OBJECT_H
#define VMSIM_RTEMS_RTEMS_OBJECT_H

#include <rtems/rtems/types.h>

#define RTEMS_SELF 0u

#define rtems_build_name(c1, c2, c3, c4) \
    ((rtems_name)(uint8_t)(c1) << 24 | (rtems_name)(uint8_t)(c2) << 16 | \
     (rtems_name)(uint8_t)(c3) << 8 | (rtems_name)(uint8_t)(c4))

#define rtems_build_id(api, object_class, node, index) \
    ((rtems_id)(object_class) << 27 | (rtems_id)(api) << 24 | (rtems_id)(node) << 16 | \
     (rtems_id)(index))

#endif
