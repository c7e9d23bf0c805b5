#include <cyg/infra/diag.h>

/* eCos calls this once the hardware is ready. Threads that it creates run when it returns. */
void cyg_user_start(void)
{
    diag_printf("Hello from eCos\n");
}
