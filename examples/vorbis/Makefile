DCTGEN ?= npx --no-install dctgen
CFLAGS ?= -O2

# Only the static library lets the linker put our function in place of its own.
gen/decode: decode.c dctgen.config.json
	$(DCTGEN) build
	$(CC) $(CFLAGS) decode.c gen/imdct.c -o $@ -Wl,--wrap=mdct_backward -l:libvorbis.a -logg -lm
