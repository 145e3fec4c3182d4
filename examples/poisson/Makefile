DCTGEN ?= npx --no-install dctgen
CFLAGS ?= -O2

gen/solve: solve.c dctgen.config.json
	$(DCTGEN) build
	$(CC) $(CFLAGS) solve.c gen/axes.c -o $@ -lm
