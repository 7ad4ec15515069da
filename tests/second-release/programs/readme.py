import fracscat as fs

solution = fs.solve(geometry="Koch", k=15, m=1, accuracy=1e-6)
solution.far_field([[0, 1]]), solution.cross_sections().extinction
fs.run("ice.ron").results  # a pandas DataFrame
