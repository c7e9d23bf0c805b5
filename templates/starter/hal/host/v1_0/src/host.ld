/* Programs link with -Ttarget.ld and name no library, so the libraries are named here. */
INPUT(extras.o)
GROUP(libtarget.a -lc -lgcc)

/* INSERT makes this an addition to the linker's own script, which knows the processor. */
SECTIONS
{
    cyg_devices : { KEEP(*(cyg_devices)) }
}
INSERT AFTER .data;
