#include <pkgconf/hal_mps2.h>

#include <cyg/hal/hal.h>

#include <stdint.h>

struct uart {
    uint32_t data, state, control, interrupts, baud_divisor;
};

#define UART ((volatile struct uart *)0x40004000)

enum { CLOCK_HZ = 25000000, STATE_TX_FULL = 1, CONTROL_TX_ENABLE = 1 };
enum { SEMIHOSTING_EXIT_EXTENDED = 0x20, SEMIHOSTING_APPLICATION_EXIT = 0x20026 };

/* Called from vectors.S, before main. */
void hal_board_init(void)
{
    UART->baud_divisor = CLOCK_HZ / CYGNUM_HAL_MPS2_BAUD;
    UART->control = CONTROL_TX_ENABLE;
}

/* Called from vectors.S, for any exception. */
void hal_board_fault(void)
{
    static const char message[] = "processor exception\n";
    hal_console_write(message, sizeof message - 1);
    hal_exit(1);
}

void hal_console_write(const char *bytes, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        while (UART->state & STATE_TX_FULL)
            continue;
        UART->data = (uint8_t)bytes[i];
    }
}

void hal_exit(int status)
{
    const uint32_t reason[] = {SEMIHOSTING_APPLICATION_EXIT, (uint32_t)status};
    register uint32_t request __asm__("r0") = SEMIHOSTING_EXIT_EXTENDED;
    register const uint32_t *argument __asm__("r1") = reason;

    /* The emulator or debugger sees this breakpoint and ends the run. */
    for (;;)
        __asm__ volatile("bkpt 0xab" : : "r"(request), "r"(argument) : "memory");
}
