"""Small specs that join features at random."""

HEAD = """
material steel { E = 200 GPa, density = 7850 kg/m^3, fy = 355 MPa, alpha = 12e-6 K^-1 }
material foil { E = 1 GPa, nu = 0.3, density = 1700 kg/m^3, fy = 20 MPa, alpha = 1e-4 K^-1 }
material soft { E = 200 GPa, nu = 0.3, density = 7850 kg/m^3, fy = 1 MPa, hardening = 10 % }
section rod { material = steel, area = 3 cm^2, Iy = 1 cm^4, Iz = 2 cm^4, J = 2 cm^4, Sy = 1 cm^3, Sz = 1 cm^3, St = 1 cm^3 }
fn design(T) = 2 m/s^2
fn saddle(u, v) = (2 * u + 1, 2 * v + 1, (u - 0.5) * (v - 0.5)) * 1 m
"""
CLOTH = "material = foil, thickness = 0.3 mm"
BODIES = [
    "",
    "cable c: net.edges { section = rod, force = 1 kN }",
    "cable c: net.edges { section = rod, q = 1 kN/m }",
    "cable c: net.edges { section = rod }; panel p: net.faces",
    "bar c: net.edges { section = rod }; panel p: net.faces { mass = 1 kg/m^2 }",
    "beam c: net.edges { section = rod }",
    'beam c: net.edges { section = rod, release = "pinned" }',
    "beam c: net.edges { section = rod, force = 1 kN, bow = 1 mm }; panel p: net.faces",
    "beam c: net.boundary_edges { section = rod }; cable d: net.inner_edges { section = rod, q = 1 kN/m }",
    "panel p: net.faces",
    f"membrane f: net.faces {{ {CLOTH} }}",
    f"membrane f: net.faces {{ {CLOTH}, prestress = 1 kN/m }}",
    f"membrane f: net.faces {{ {CLOTH}, prestress = 1 kN/m }}; beam c: net.boundary_edges {{ section = rod }}",
    f"membrane f: net.faces {{ {CLOTH}, prestress = 1 kN/m }}; cable c: net.boundary_edges {{ section = rod, force = 9 kN }}",
    "cable c: net.edges where .x > 99 m { section = rod }; membrane f: net.faces where .x > 99 m",
    "cable c: net.edges { section = rod, force = 1 kN, sliding = true }",
    "cable c: net.edges { section = rod, force = 1 kN, sliding = true, friction = 0.2 }; panel p: net.faces",
    "bar c: net.edges { section = section(material = soft, area = 1 cm^2) }",
    "beam c: net.edges { section = rod, straight = true }",
    'beam c: net.edges { section = rod, preset = true }; panel p: net.faces { spread = "tributary" }',
    f"membrane f: net.faces {{ {CLOTH}, prestress = 1 kN/m }}; chamber air: f {{ pressure = 100 Pa }}",
    f"membrane f: net.faces {{ {CLOTH} }}; chamber air: f {{ pressure = 100 Pa, sealed = false }}",
]
SUPPORTS = [
    *["support net.boundary: pinned", "support net.boundary: fixed", "support net.nodes: fixed"] * 2,
    "support net.corners: pinned",
    "support net.nodes: pinned { stiffness = 100 kN/m }",
    "support net.boundary: pinned; support net.inner_nodes: line { along = (1, 0, 1) }",
    "support net.boundary: pinned; support net.inner_nodes: plane { normal = (1, 1, 0) }",
    "support net.boundary: pinned; support net.inner_nodes: z { one_way = true, gap = 1 mm }",
    "",
]
WRAPS = [
    *["BODY"] * 4,
    "symmetry mirror((1, 0, 0)) {\nBODY\n}",
    "symmetry cyclic(2) {\nBODY\n}",
    "part bay() {\nBODY\n}\nplace one = bay() { turn = 30 deg }",
]
LOADS = [
    "",
    *["self_weight", "point nodes: 100 N * down"] * 2,
    "point nodes: 0 N * down",
    "point nodes where .x > 99 m: 1 N * down",
    "line members: 50 N/m * down",
    "pressure membranes: 100 Pa",
    "area panels: 100 Pa * down",
    "temperature members: 20 K",
    "moment beams.nodes: (1, 0, 0) N*m",
    "displace nodes where .z > 0.2 m: 1 mm * up",
    "shorten members: 1 mm",
    "self_weight; remove members[1]",
    "self_weight; remove panels[1]",
    "pond panels { volume = 0.01 m^3 }",
    "creep membranes: 20 %",
    "ground_acceleration: (1, 0, 1) m/s^2",
    "response_spectrum: design { along = up }",
    "line members: 50 N/m^2 * .x * down",
]
STEPS = [
    "formfind",
    "formfind under w",
    "prestress cables: 1 kN",
    "prestress members: 1 kN",
    'analyze { method = "linear" }',
    'analyze w { method = "dynamic", duration = 0.03 s, step = 0.01 s }',
    'analyze w { method = "dynamic", duration = 0.03 s, step = 0.01 s, damping = 2 % }',
    "buckling w { up_to = 3 }",
    'buckling w { method = "linear" }',
    "buckling w { imperfection = 1 mm, up_to = 3 }",
    "modes 2",
    "modes 40 under w",
    "mass nodes: 1 kg",
    'size members: [rod, resized(rod, 4 cm^2)] { each = "all" }',
    "combo both = 0 * w",
    "combo back = -1 * w",
    "analyze { settle = true }",
    "stage one_ { apply w }",
    "stage two { apply w; remove members[2] }",
    "stage three { add members[1] { fitted = true }; jack members[1]: 1 kN }",
    "stage four { add panels; support nodes: z; apply w; release nodes where .z > 0.2 m: z }",
    "tune members[1..2]: members[1].force == 2 kN under w",
    "load v { self_weight }; buckling v { held = w, up_to = 3 }",
]
READINGS = [
    *("total_mass", "mechanisms", "self_stresses", "stable", "prestress_stable", "super_stable"),
    *("natural_frequency(1)", "members.force", "members.rest_length", "members.von_mises", "members.sag"),
    *("members.safety_factor", "members.deflection", "max(members.q)", "mean(nodes.uz)", "nodes.reaction"),
    *("nodes.rotation", "membranes.n1", "membranes.utilisation", "membranes.pond_depth", "members", "nodes"),
    *("members.plastic_strain", "nodes.camber"),
    "cutting_pattern(membranes, roll_width = 3 m)",
]
EXPORTS = ["dxf", "obj", "vtu", "glb", "svg", "csv", "xlsx", "py"]


def mixed(random):
    cells = random.choice([1, 2, 2, 2])
    body = f"mesh net = grid(saddle, {cells}, 2)\n{random.choice(BODIES)}\n{random.choice(SUPPORTS)}"
    lines = [
        random.choice(WRAPS).replace("BODY", body),
        f"load w {{ {random.choice(LOADS)} }}",
        *random.sample(STEPS, random.choice([1, 1, 2, 3])),
        f"show seen: {random.choice(READINGS)} {random.choice(['', 'under w'])}",
    ]
    return HEAD + "\n".join(lines) + "\n"
