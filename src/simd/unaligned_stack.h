// GCC for 64-bit Windows spills AVX registers with aligned moves, but aligns the stack to only 16
// bytes. These assembler macros make each such move unaligned, which is as fast. The assembler's
// own option for this is missing from older toolchains, and R's check objects to it.
#pragma once

#if defined(_WIN64) && !defined(__clang__)
#define LEANGP_REPLACE_MOVE(aligned, unaligned) \
  __asm__(".macro " #aligned " operands:vararg\n" #unaligned " \\operands\n.endm")

LEANGP_REPLACE_MOVE(vmovapd, vmovupd);
LEANGP_REPLACE_MOVE(vmovaps, vmovups);
LEANGP_REPLACE_MOVE(vmovdqa, vmovdqu);
LEANGP_REPLACE_MOVE(vmovdqa32, vmovdqu32);
LEANGP_REPLACE_MOVE(vmovdqa64, vmovdqu64);
#endif
