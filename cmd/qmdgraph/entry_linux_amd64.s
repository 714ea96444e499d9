#include "textflag.h"
#include "entry.h"

#define SYS_WRITE 1
#define SYS_GETRLIMIT 97
#define SYS_EXIT_GROUP 231

// REQUIRE goes to refuse unless a limit is at least so large. The system writes the limit just below the stack.
#define REQUIRE(resource, least) \
	LEAQ	-16(SP), SI; \
	MOVQ	$-1, (SI); \
	MOVQ	$resource, DI; \
	MOVQ	$SYS_GETRLIMIT, AX; \
	SYSCALL; \
	CMPQ	(SI), $least; \
	JCS	refuse

// See ulimit.go.
TEXT checkLimits(SB), NOSPLIT|NOFRAME, $0
	REQUIRE(RLIMIT_AS, LEAST_ADDRESS_SPACE)
	REQUIRE(RLIMIT_DATA, LEAST_DATA)
	JMP	_rt0_amd64_linux(SB)

refuse:
	MOVQ	$2, DI
	LEAQ	message<>(SB), SI
	MOVQ	$MESSAGE_BYTES, DX
	MOVQ	$SYS_WRITE, AX
	SYSCALL
	MOVQ	$1, DI
	MOVQ	$SYS_EXIT_GROUP, AX
	SYSCALL
