/* Forced into each C file of gappy 0.1.0a3, which was written for GAP 4.11, so that it builds against GAP 4.12.
 * GAP's headers come first, so that the macros below touch only gappy's own code. */
#include <gap/libgap-api.h>
#include <gap/gasman.h>
#include <gap/io.h>
#include <gap/stringobj.h>

/* gappy defines a function that GAP now has itself. */
#define GAP_MakeStringWithLen gappy_MakeStringWithLen

#ifndef C_NEW_STRING
#define C_NEW_STRING(string, length, text) string = MakeStringWithLen(text, length)
#endif

/* The caller now owns the state of an output stream. gappy never nests two. */
static TypOutputFile gappy_output __attribute__((unused));
#define OpenOutputStream(stream) OpenOutputStream(&gappy_output, stream)
#define CloseOutput() CloseOutput(&gappy_output)
