/* The language server's input. However it arrives, it must fall into the same frames. */
#include "tests/fuzz/fuzz.h"

#include "admin/lsp/framing.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct span rest = {(const char *)data, size};
    for (struct frame frame; rest.length && (frame = frame_take(rest)).length;) {
        require(frame.length <= rest.length);
        require(frame.fault || frame.body.at + frame.body.length == rest.at + frame.length);
        for (size_t arrived = 1; arrived < rest.length; arrived += 1 + arrived / 4) {
            struct frame early = frame_take((struct span){rest.at, arrived});
            require(!early.length || (early.length == frame.length && early.fault == frame.fault));
        }
        rest = (struct span){rest.at + frame.length, rest.length - frame.length};
    }
    return 0;
}
