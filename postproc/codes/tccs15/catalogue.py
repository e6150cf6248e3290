"""The clauses of TCCS 15:2016, its errata, and the project's rules where it is silent."""

from ..standard import Clause, Erratum

CLAUSES = (
    Clause("1-4", "Scope, references, terms and symbols", reason="text"),
    Clause("5.1.1", "Design objectives", reason="text"),
    Clause("5.1.2", "Range of concrete strength"),
    Clause("5.1.3", "Characteristic values from tests, not from a preset"),
    Clause("5.1.4", "Strength required before strengthening"),
    Clause("5.2.1", "Service limit states"),
    Clause("5.2.2-5.2.4", "Strength, extreme event and fatigue limit states", used_in="the `state` of a demand"),
    Clause("5.3", "Loads and combinations", used_in="the combinations of `opsbridge run`"),
    Clause("5.4.1", "Survey of the bridge", reason="field work"),
    Clause("5.4.2", "Evaluation as found", used_in="`[[damage]]` and the load rating of a bridge"),
    Clause("6.1-6.2.2", "Acceptance and description of materials", reason="contract documents"),
    Clause("6.2.3", "Number of test specimens"),
    Clause("6.2.4.1", "Glass transition of the composite"),
    Clause("6.2.4.2", "Rupture strain"),
    Clause("6.2.4.3", "Moisture content at equilibrium"),
    Clause("6.2.4.4", "Properties kept after conditioning"),
    Clause("6.2.5", "Impact tolerance", reason="a test method with no limit"),
    Clause("6.2.6.1", "Glass transition of the adhesive"),
    Clause("6.2.6.2", "Bond strength"),
    Clause("7.1-7.2", "Assumptions for flexure"),
    Clause("7.3", "Fatigue"),
    Clause("7.4.1.1", "Flexural resistance of rectangular sections"),
    Clause("7.4.1.2-7.4.1.4", "Flexural resistance of flanged, other and prestressed sections"),
    Clause("7.4.2", "Ductility"),
    Clause("7.4.3.1", "Bond length"),
    Clause("7.4.3.2", "Peeling at the end of the FRP"),
    Clause("8.1", "Other requirements for shear: the longitudinal tie"),
    Clause("8.2", "Schemes of bonding", used_in="`scheme` and `anchored` of FRP for shear"),
    Clause("8.3.1-8.3.2", "Shear resistance"),
    Clause("8.3.3.1", "Least shear span"),
    Clause("8.3.3.2", "Most shear reinforcement"),
    Clause("8.3.3.3", "Spacing of strips"),
    Clause("8.4", "Torsion"),
    Clause("9.1-9.2", "Columns are wrapped"),
    Clause("9.3.1", "Axial resistance of confined columns"),
    Clause("9.3.2.1", "Limits of shape and slenderness; slender columns"),
    Clause("9.3.2.2", "Confined strength and least confining pressure"),
    Clause("9.4.1", "Confined columns under axial force and bending"),
    Clause("9.4.2", "Amount and length of longitudinal FRP on columns"),
    Clause("9.4.3", "Limits of eccentricity"),
    Clause("9.5", "Ties"),
    Clause("A", "Typical properties", used_in="the preliminary FRP presets among the materials"),
    Clause("B", "Commentary", reason="informative"),
)

ERRATA = (
    Erratum("F1", "8.3.2", "ffe = Ef·εfu", "ffe = Ef·εfe, without which (10-a) would not equal (10-b)"),
    Erratum(
        "F2",
        "8.3.2 (12)",
        "Rf = 1.097 or 0.823 times (ρf·Ef)^−0.67",
        "As printed, with ρf·Ef in MPa, which is the safer reading. The constants look wrongly converted from ksi: "
        'converted rightly they are 14.58 and 10.94, the "corrected" reading',
        option="shear_reading",
    ),
    Erratum("F3", "8.3.1 (9)", "φ also multiplies φfrp·Vfrp", "As printed, which is safer than φfrp alone"),
    Erratum(
        "F4",
        "9.3.2.2 (20)",
        "fl ≤ (f'c/2)(1/ke − φc)",
        "As printed, which is safer than the (f'c/2)(1/(ke·φ) − 1) that seems meant",
    ),
    Erratum(
        "F5",
        "9.4.3, B10",
        "Longitudinal FRP above an eccentricity of 0.10h with spirals and 0.05h with ties; B10 has them reversed",
        "0.05h for both",
    ),
    Erratum(
        "F6",
        "7.2, 7.4.1.1",
        "0.005 limits the strain at the interface, yet Nb is the force at an FRP strain of 0.005",
        "The limit is on the FRP's own strain, counted from when it was bonded, and is at most its rupture strain",
    ),
    Erratum(
        "F7",
        "9.5.2",
        "Nfrp at a strain of 0.005, then a limit of 0.004 for wrapped members",
        "min(0.004, 0.75εfu) for a wrapped tie, else 0.005",
    ),
    Erratum(
        "PF1",
        "7.4.1",
        "",
        "φ is that of TCVN 11823-5, from εt = 0.003(dt − c)/c. φfrp applies to the FRP's moment about the concrete's "
        "resultant, in any shape of section",
    ),
    Erratum(
        "PF2",
        "7.4.1, B5",
        "",
        "Where the FRP reaches its limit before the concrete, the section outlives it, so the resistance is at least "
        "the unstrengthened one",
    ),
    Erratum(
        "PF3",
        "7.4.2, 7.4.3.1",
        "",
        "FRP counts only from one bond length past its end. Bond length and ductility are required where the section "
        "needs the FRP. Entries that lie on one another bond and peel as one",
    ),
    Erratum(
        "PF4",
        "7.3",
        "",
        "Fatigue strains are totals on the cracked section, with permanent load and prestress, over the whole cycle",
    ),
    Erratum("PF5", "7.4.3.2", "", "τav is held to the adhesive's limit τa, which the clause defines but does not use"),
    Erratum(
        "PF6",
        "8.3.3.1",
        "",
        "The shear span is `shear_span`, or else a quarter of `span`, as under uniform load, or else at least M/V "
        "or half a column's clear height",
    ),
    Erratum(
        "PF7",
        "8.3.2",
        "",
        "wf/sf is at most sinα, which is full cover, also for a sheet. df is at most the effective depth. Several "
        "entries share one Rf, from their total ρf·Ef. A circular section takes π/4 of Vfrp",
    ),
    Erratum(
        "PF8",
        "8.1",
        "",
        "In the longitudinal tie of TCVN 11823-5, 8.3.5, flexural FRP adds the moment resistance that it gains "
        "over φ·dv, and 0.85Vfrp adds to Vs",
    ),
    Erratum("PF9", "8.4", "", "Only the share of a wrap that shear does not need resists torsion"),
    Erratum(
        "PF10",
        "9.3.2.2, 9.4",
        "",
        "A wrap that gives no more than 4.14 MPa, or lacks the longitudinal FRP that it needs, adds no strength. "
        "Longitudinal FRP is compared with the wrap by stiffness per width of the tension side, and adds no strength",
    ),
    Erratum("PF11", "9.3.2.1", "", "lu is the clear height, times the K of TCVN 11823-5 where one above 1 is given"),
    Erratum(
        "PF12",
        "5.2.1",
        "",
        "The service checks of TCVN 11823-5 apply with no credit for the FRP, except that the bars' stress falls by "
        "what the FRP takes in the cracked section",
        option="service_steel_stress",
    ),
    Erratum(
        "PF13",
        "8.3.1",
        "",
        "Shears in two directions combine on an ellipse. Only a full wrap resists the sideways one",
    ),
)
