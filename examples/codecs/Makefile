DCTGEN ?= npx --no-install dctgen
CFLAGS ?= -O2

all: gen/aac gen/opus

gen/aac_frame.c gen/opus_frame.c &: dctgen.config.json
	$(DCTGEN) build

# Only a static library lets the linker put our function in place of its own.
gen/aac: aac.c compare.c gen/aac_frame.c
	$(CC) $(CFLAGS) $^ -o $@ -Wl,--wrap=ifilter_bank -l:libfaad.a -lm

gen/opus: opus.c compare.c gen/opus_frame.c
	$(CC) $(CFLAGS) $^ -o $@ -Wl,--wrap=clt_mdct_backward_c -l:libopus.a -logg -lm
