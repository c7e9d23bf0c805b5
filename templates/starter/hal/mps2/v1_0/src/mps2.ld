#include <pkgconf/hal_mps2.h>

/* Programs link with -Ttarget.ld and name no library, so the libraries are named here. */
STARTUP(vectors.o)
INPUT(extras.o)
GROUP(libtarget.a -lgcc)
ENTRY(hal_reset)

MEMORY
{
    rom (rx) : ORIGIN = 0x00000000, LENGTH = 4M
    ram (rw) : ORIGIN = 0x20000000, LENGTH = 4M
}

SECTIONS
{
    .vectors : { KEEP(*(.vectors)) } > rom
    .text : { *(.text*) *(.rodata*) } > rom
    cyg_devices : { KEEP(*(cyg_devices)) } > rom
    .ARM.exidx : { *(.ARM.exidx*) } > rom

    /* The stack comes first, so that an overflow runs off the RAM and not into variables. */
    .stack (NOLOAD) : { . += CYGNUM_HAL_MPS2_STACK_SIZE; hal_stack_top = .; } > ram

    .data : ALIGN(4) {
        hal_data_start = .;
        *(.data*)
        . = ALIGN(4);
        hal_data_end = .;
    } > ram AT > rom
    hal_data_image = LOADADDR(.data);

    .bss (NOLOAD) : ALIGN(4) {
        hal_bss_start = .;
        *(.bss*) *(COMMON)
        . = ALIGN(4);
        hal_bss_end = .;
    } > ram
}
