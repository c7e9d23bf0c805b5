/*
 * Channels that append to a buffer, such as $::cdl_header. In the sandbox they are only names that
 * `puts` knows. A trusted script gets real ones, for `fconfigure`, `fcopy` and `exec >@`.
 */
#include "support/tcl/script_internal.h"

#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

struct real_channel {
    struct buffer *sink;
    int spill; /* a file in memory that other programs write to, or -1 */
    off_t taken;
};

struct script_channel *script_find_channel(const struct script *script, struct span name)
{
    FOR_EACH (channel, script->channels)
        if (span_is(name, channel->name))
            return channel;
    return NULL;
}

void script_set_channel(struct script *script, const char *name, struct buffer *sink)
{
    struct script_channel *channel = script_find_channel(script, span_of(name));
    if (channel)
        channel->sink = sink;
    else
        vector_push(&script->host->arena, &script->channels, (struct script_channel){name, sink});
}

static void take_spill(struct real_channel *channel)
{
    char bytes[4096];
    ssize_t got;
    while (channel->spill >= 0 &&
           (got = pread(channel->spill, bytes, sizeof bytes, channel->taken)) > 0) {
        buffer_add_bytes(channel->sink, bytes, (size_t)got);
        channel->taken += got;
    }
}

static int on_output(void *data, const char *bytes, int count, int *error)
{
    struct real_channel *channel = data;
    take_spill(channel);
    buffer_add_bytes(channel->sink, bytes, (size_t)count);
    *error = 0;
    return count;
}

static int on_close(void *data, Tcl_Interp *tcl, int sides)
{
    (void)tcl;
    struct real_channel *channel = data;
    if (sides)
        return 0;
    take_spill(channel);
    if (channel->spill >= 0)
        close(channel->spill);
    free(channel);
    return 0;
}

static void on_watch(void *data, int events)
{
    (void)data;
    (void)events;
}

static int give_descriptor(void *data, int direction, void **handle)
{
    struct real_channel *channel = data;
    if (channel->spill < 0)
        channel->spill = memfd_create("header", MFD_CLOEXEC);
    *handle = (void *)(intptr_t)channel->spill; /* NOLINT(performance-no-int-to-ptr) */
    return direction == TCL_WRITABLE && channel->spill >= 0 ? TCL_OK : TCL_ERROR;
}

static const Tcl_ChannelType channel_type = {
    .typeName = "header",
    .version = TCL_CHANNEL_VERSION_5,
    .closeProc = TCL_CLOSE2PROC,
    .close2Proc = on_close,
    .outputProc = on_output,
    .watchProc = on_watch,
    .getHandleProc = give_descriptor,
};

void script_open_channels(const struct script *script, Tcl_Interp *tcl)
{
    FOR_EACH (named, script->channels) {
        if (!named->sink)
            continue;
        struct real_channel *channel = must_have_memory(malloc(sizeof *channel));
        *channel = (struct real_channel){.sink = named->sink, .spill = -1};
        Tcl_RegisterChannel(tcl,
                            Tcl_CreateChannel(&channel_type, named->name, channel, TCL_WRITABLE));
    }
}

void script_close_channels(const struct script *script, Tcl_Interp *tcl)
{
    FOR_EACH (named, script->channels) {
        Tcl_Channel channel = Tcl_GetChannel(tcl, named->name, NULL);
        if (channel)
            Tcl_UnregisterChannel(tcl, channel);
    }
    Tcl_ResetResult(tcl);
}
