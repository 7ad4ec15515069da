import fracscat as fs

cube = fs.t_matrix(geometry="Cube", waves="Electromagnetic", k=2, index=1.311, length_unit="um", accuracy=1e-3)
cube.matrix  # a row for each outgoing mode, and a column for each incident one
cube.l, cube.m, cube.helicity  # what each mode is
cube.save("cube.tmat.h5")
