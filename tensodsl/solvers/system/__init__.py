"""The equations of a whole structure: degrees of freedom, assembly, loads, mass and the tangent stiffness."""
