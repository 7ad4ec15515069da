import numpy as np
import fracscat as fs

solution = fs.solve(geometry="Koch", k=15, m=1, accuracy=1e-6)
solution.far_field([[0, 1]])
solution.cross_sections().extinction

kite = fs.Polygon(np.array([[0, -1], [0.6, 0.2], [0, 0.6], [-0.4, 0.2]]))
corners = np.array([[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1]])
tetrahedron = fs.Surface(vertices=corners, faces=[[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]])
steps = fs.Voxels(np.array([[1, 1, 2], [1, 0, 0]]), spacing=0.5, index=[1.3, 1.5])
kite.volume, tetrahedron.diameter, steps.dimension

lens = fs.solve(geometry="Square", k=10, m=lambda x, y: np.exp(-20 * (x**2 + y**2)), level=3, degree=2)

x, y = np.meshgrid(np.linspace(-1, 1, 40), np.linspace(-1, 1, 30))
field = solution.total_field(np.stack([x, y], axis=-1))  # complex, of shape (30, 40)

ice = fs.solve(geometry="Cube", waves="Electromagnetic", k=2, index=1.311, level=1, degree=1)
ice.backscatter().lidar_ratio
ice.mueller(np.linspace(0, 180, 19))  # of shape (19, 4, 4)

system = fs.System(geometry="Koch", k=10, level=4, degree=2)
extinctions = [system.solve(m=m).cross_sections().extinction for m in (0.5, 1, 1.5)]
turned = system.solve_all([fs.PlaneWave(degrees=angle) for angle in range(0, 60, 10)], m=1)

report = fs.sweep(geometry="Koch", k=np.linspace(1, 5, 9), m=[0.5, 1], accuracy=1e-4, measure="CrossSections")
report.cases.pivot(index="k", columns="m_re", values="extinction_efficiency")

fs.run("ice.ron").results
