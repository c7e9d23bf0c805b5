/* The vector table, and the code that runs from reset to main. */
        .syntax unified
        .thumb

        .section .vectors, "a"
        .word   hal_stack_top
        .word   hal_reset
        .rept   14                      /* the other system exceptions */
        .word   exception
        .endr

        .text
        .global hal_reset
        .thumb_func
hal_reset:
        ldr     r0, =hal_data_start     /* copy initial values from ROM */
        ldr     r1, =hal_data_image
        ldr     r2, =hal_data_end
        subs    r2, r2, r0
        bl      memcpy

        ldr     r0, =hal_bss_start      /* clear the other variables */
        movs    r1, #0
        ldr     r2, =hal_bss_end
        subs    r2, r2, r0
        bl      memset

        bl      hal_board_init
        bl      main
        b       hal_exit                /* with main's result */

        .thumb_func
exception:
        ldr     r0, =hal_stack_top      /* the old stack may be the cause */
        mov     sp, r0
        b       hal_board_fault
