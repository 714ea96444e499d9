#include "textflag.h"
#include "entry.h"

#define SYS_WRITE 64
#define SYS_EXIT_GROUP 94
#define SYS_GETRLIMIT 163

// REQUIRE goes to refuse unless a limit is at least so large. The system writes the limit just below the stack.
#define REQUIRE(resource, least) \
	SUB	$16, RSP, R1; \
	MOVD	$-1, R2; \
	MOVD	R2, (R1); \
	MOVD	$resource, R0; \
	MOVD	$SYS_GETRLIMIT, R8; \
	SVC; \
	MOVD	(R1), R2; \
	MOVD	$least, R3; \
	CMP	R3, R2; \
	BLO	refuse

// See ulimit.go.
TEXT checkLimits(SB), NOSPLIT|NOFRAME, $0
	REQUIRE(RLIMIT_AS, LEAST_ADDRESS_SPACE)
	REQUIRE(RLIMIT_DATA, LEAST_DATA)
	JMP	_rt0_arm64_linux(SB)

refuse:
	MOVD	$2, R0
	MOVD	$message<>(SB), R1
	MOVD	$MESSAGE_BYTES, R2
	MOVD	$SYS_WRITE, R8
	SVC
	MOVD	$1, R0
	MOVD	$SYS_EXIT_GROUP, R8
	SVC
