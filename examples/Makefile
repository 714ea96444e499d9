# Builds the examples against an installed qmdgraph, found by pkg-config.
all: density_c density_fortran

density_c: c/density.c
	$(CC) $< $(shell pkg-config --cflags --libs qmdgraph) -o $@

density_fortran: fortran/density.f90
	gfortran $< $(shell pkg-config --cflags --libs qmdgraph-fortran) -o $@
