// What checkLimits asks for, in bytes, and what it says. The runtime maps 1,190 MiB, of which 40 MiB are writable;
// the rest is for the program itself, and for the heap to grow once.
#define RLIMIT_DATA 2
#define RLIMIT_AS 9
#define LEAST_DATA (100000*1024)
#define LEAST_ADDRESS_SPACE (1350000*1024)

#define MESSAGE_BYTES 79
DATA message<>+0(SB)/79, $"qmdgraph: needs ulimit -v of at least 1350000 and ulimit -d of at least 100000\n"
GLOBL message<>(SB), RODATA, $MESSAGE_BYTES
