"""The tables of a crown pillar memo: stability (A-2), minimum cover (5-1) and the design answer."""

from dataclasses import replace

from ..model.functions import missing
from ..model.kind import NOT_NEGATIVE, POSITIVE, Check, Column, Kind, Link, Variant, label
from . import crown_pillar as eq
from .longhand.rock import crown_longhand
from .q_support import CORRELATIONS, ESR, JOINT_INPUTS, NEEDS_SUPPORT, aside, shallow_srf, support_columns
from .q_tables import Q_PARAMETERS
from .rock_quality import BOREHOLE, NAME, Q_CLASS, Q_INPUTS, Q_PRIME, RMR, ROCK_CASE, ROCK_CASES, Q

MEMO = "DART D2 Technical Memorandum 8 (2019)"
FILLER = "station cavern tunnel actual estimated anticipated proposed excavation carter"
LIMITS = (
    "Tmin ignores the span. Its chart is for L/S > 10 and SG 2.7, and meeting it does not give a low Pf.",
    "Pf is for an unsupported opening, and never falls below 0.227%.",
    "Carter later gave a separate equation for dips under 45°. It is not used here; the memo does not use it either.",
    "As the memo prints them, the 2007 rock load is below the measured load in 7 of the 11 WMATA caverns (8 at full "
    "precision), and the 2018 load in 3.",
    "Of the exposure classes the memo confirms only A, and that E to G lie under 5%. The other bounds are not "
    "confirmed against Carter's paper.",
)

# fmt: off
CONFIGURATION = label("configuration", "Configuration", "shape; cavern type; profile; cross section")
TRACK = Column("track_elevation", "Track elevation", "m", trial=(95, 125),
               headers="rail elevation; top of rail; top of rail elevation; track tor elevation; tor elevation; tor")
SPAN = Column("span", "Span", "m", symbol="S", possible=POSITIVE, trial=(3, 40),
              headers="width; crown pillar span; opening width; opening span")
LENGTH = Column("length", "Length", "m", symbol="L", headers="strike length; crown pillar length",
                possible=POSITIVE, trial=(20, 400))
GRAVITY = Column("specific_gravity", "Specific gravity", "sg", symbol="SG", possible=(0.1, 25), usual=(1.2, 5),
                 headers="rock specific gravity; rock sg; rock unit weight; unit weight; rock density; density; "
                         "relative density; bulk density; gamma; γ; gs; rock mass specific gravity; rock mass density")
DIP = Column("dip", "Dip", "deg", symbol="θ", possible=(0, 90), trial=(0, 90), digits=0,
             headers="bedding or foliation dip angle; dip angle; foliation dip; bedding dip; joint dip; theta",
             hint="Dip of the bedding or foliation, 0 to 90 degrees from horizontal.")
PF_TARGET = Column("pf_target", "Target Pf", "%", headers="target probability of failure", default=5, once=True,
                   possible=(1e-9, 99.999), trial=(1, 50), digits=1)
COVER = Column("cover", "Rock cover", "m", symbol="T", equation=eq.depth_to_crown,
               uses=("rock_elevation", "crown_elevation"), typed=True, unsafe="high", source="geometry",
               headers="crown pillar thickness; crown thickness; pillar thickness; rock cover thickness; "
                       "crown arch thickness; cover depth; rock cover estimated from borehole; rock cover above crown; "
                       "cover to extrados")
MIN_COVER = Column("min_cover", "Minimum cover", "m", symbol="Tmin", equation=eq.minimum_cover, unsafe="low",
                   headers="recommended minimum crown pillar thickness; minimum thickness; minimum rock cover; "
                           "required cover; required rock cover; required thickness; minimum crown pillar",
                   digits=1, us_digits=0, rounds_up=True, distinctive=True, source="Carter (1992)")
PF = Column("failure_probability", "Probability of failure", "%", symbol="Pf", equation=eq.failure_probability,
            headers="crown pillar probability of failure; pof; p f; failure chance", unsafe="low", digits=1,
            distinctive=True, source="Carter (2014)")
BY_SPAN_RATIO = Variant("thickness to span", "Carter (1992)", eq.cover_by_span_ratio, confirmed=False)
TMIN_RISES = Check("Above a Q of 119, Tmin rises with Q: that comes from its fit, and is on the safe side", "min_cover",
                   lambda q: q > 119, "note", severity="info")
LOAD_HEADERS = "rock load; predicted rock load; calculated rock load; pcs q"

CROWN_PILLAR = Kind(
    "crown-pillar",
    "Table A-2: Crown pillar stability",
    (
        NAME,
        CONFIGURATION,
        BOREHOLE,
        Column("ground_elevation", "Ground elevation", "m", trial=(140, 160),
               headers="surface elevation; ground surface elevation; existing ground elevation; ground; "
                       "ground surface; gl; egl; grade elevation"),
        Column("rock_elevation", "Top of rock elevation", "m", trial=(120, 140),
               headers="top of rock; rockhead; rockhead elevation; rock head; bedrock elevation; top of bedrock; "
                       "rock surface elevation; tor elevation; tor"),
        TRACK,
        Column("cavern_height", "Cavern height", "m", possible=POSITIVE, trial=(5, 14),
               headers="height; height above rail; height above tor; height above track; height above top of rail"),
        SPAN,
        LENGTH,
        Column("lining_thickness", "Lining thickness", "m", possible=NOT_NEGATIVE, trial=(0.2, 1.2),
               headers="lining; crown lining thickness; liner thickness; liner"),
        label("rock_type", "Rock type", "rock; lithology; geology; formation", optional=True),
        ROCK_CASE,
        GRAVITY,
        DIP,
        *Q_INPUTS,
        *aside(ESR, *JOINT_INPUTS),
        PF_TARGET,
        Q,
        Column("crown_elevation", "Crown elevation", "m",
               headers="crown; roof elevation; top of crown; extrados elevation",
               equation=eq.crown_elevation, typed=True, unsafe="low", source="geometry"),
        Column("overburden", "Overburden", "m", symbol="H", equation=eq.depth_to_crown,
               uses=("ground_elevation", "crown_elevation"), typed=True, unsafe="low", source="geometry",
               headers="depth of overhead soil and rock; overburden depth; overburden thickness; depth to crown; "
                       "crown depth; total cover; total overburden"),
        COVER,
        Column("scaled_span", "Scaled span", "m", symbol="Cs", headers="scaled crown span; scaled crown pillar span",
               equation=eq.scaled_span, unsafe="low", digits=1, shown=("m", "m"), distinctive=True,
               source="Carter (1992)"),
        replace(MIN_COVER, shown=("m", "m"), variants=[BY_SPAN_RATIO]),
        Column("critical_span", "Critical span", "m", symbol="Sc", equation=eq.critical_span,
               editions={"2008": eq.critical_span, "1992": eq.critical_span_1992}, unsafe="high", digits=1,
               shown=("m", "m"), distinctive=True, source="Carter (2008; 1992 for the earlier form)",
               variants=[Variant("1992 with the sinh term", "Carter (1992)", eq.critical_span_with_sinh)]),
        replace(PF, variants=[Variant("error function", "Carter (2000)", eq.failure_probability_by_erf,
                                      confirmed=False)]),
        Column("measured_load", "Measured rock load", "ft", headers="observed rock load; observed load",
               optional=True, possible=NOT_NEGATIVE, digits=1),
        Column("load_2007", "Rock load 2007", "ft", headers=LOAD_HEADERS, equation=eq.rock_load_2007,
               takes={"overburden": "ft"}, unsafe="low", digits=1, source=MEMO),
        Column("load_2018", "Rock load 2018", "ft", headers=LOAD_HEADERS, equation=eq.rock_load_2018,
               takes={"overburden": "ft"}, unsafe="low", digits=1, source=MEMO),
        Column("safety_factor", "Factor Sc/Cs", headers="sc cs; factor of safety; fos; fs", optional=True,
               equation=lambda critical_span, scaled_span: critical_span / scaled_span, unsafe="high",
               source="Carter (1992)"),
        Column("exposure_class", "Exposure class", equation=eq.exposure_class, choices=eq.EXPOSURE_CLASSES,
               optional=True, source=MEMO),
        Q_CLASS,
        *aside(Q_PRIME, RMR, *CORRELATIONS, *support_columns("cavern_height")),
    ),
    checks=(
        Check("The crown is at or above the top of rock", "cover", lambda cover: cover <= 0),
        Check("The rock cover is less than Tmin", "cover", lambda cover, min_cover: (cover > 0) & (cover < min_cover)),
        Check("Pf exceeds the target", "failure_probability",
              lambda failure_probability, pf_target: failure_probability > pf_target),
        Check("The top of rock is above the ground", "rock_elevation", code="out-of-range",
              fails=lambda rock_elevation, ground_elevation: rock_elevation > ground_elevation + 1e-9),
        Check("The typed rock cover is more than the overburden", "cover", code="out-of-range",
              fails=lambda cover, overburden, rock_elevation: missing(rock_elevation) & (cover > overburden + 1e-9)),
        Check("The span is more than the length", "span", lambda span, length: span > length, code="out-of-range"),
        shallow_srf("cover", "overburden"),
        NEEDS_SUPPORT,
        TMIN_RISES,
    ),
    links=(Link((Q_PARAMETERS.name,), ("borehole", "rock_case"), {c.name: c.name for c in Q_INPUTS}),),
    filler=FILLER,
    limits=LIMITS,
    longhand=lambda kind: crown_longhand(kind.as_in_templates()),
    example=[
        {**case, "configuration": "Arched", "rock_type": "Limestone", "ground_elevation": 130, "rock_elevation": 122,
         "track_elevation": 92, "cavern_height": 9, "span": 15, "length": 160, "lining_thickness": 0.6,
         "specific_gravity": 2.6, "dip": 60}
        for case in Q_PARAMETERS.example
    ],
)

GIVEN_COVER = replace(COVER, equation=None, uses=(), trial=(-5, 40))
MINIMUM_COVER = Kind(
    "minimum-cover",
    "Table 5-1: Minimum required rock cover",
    (
        NAME,
        CONFIGURATION,
        BOREHOLE,
        replace(PF, equation=None, optional=True, possible=(0, 100)),
        GIVEN_COVER,
        *(Column(f"q_{case.lower()}", f"Q, {case.lower()} case", possible=POSITIVE, trial=(0.01, 400), digits=3)
          for case in ROCK_CASES),
        *(replace(MIN_COVER, name=f"min_cover_{case.lower()}", title=f"Minimum cover, {case.lower()} case", symbol="",
                  uses=(f"q_{case.lower()}",), typed=True, distinctive=False,
                  headers=f"minimum required rock cover thickness {case}; required cover {case}; tmin {case}; "
                          f"minimum thickness {case}")
          for case in ROCK_CASES),
        Column("lowering", "Lowering", "m", headers="recommended alignment lowering; required lowering; track lowering",
               equation=eq.lowering, uses=("min_cover_worst", "cover"), unsafe="low", digits=1, us_digits=0,
               rounds_up=True, source=MEMO),
    ),
    checks=(
        Check("A probability of failure is given where the crown is not in rock, so none can exist",
              "failure_probability", lambda failure_probability, cover: (failure_probability >= 0) & (cover <= 0),
              code="missing-value"),
        *(replace(TMIN_RISES, at=f"min_cover_{case.lower()}", uses=(f"q_{case.lower()}",),
                  says=f"{case} case: {TMIN_RISES.says.replace('Above', 'above')}") for case in ROCK_CASES),
    ),
    links=[Link((Q_PARAMETERS.name, CROWN_PILLAR.name), ("borehole",), {f"q_{case.lower()}": "q"}, {"rock_case": case})
           for case in ROCK_CASES],
    filler=FILLER + " case",
    limits=(LIMITS[0], "Cover and Pf are taken as given: they may be for another alignment than Table A-2's."),
    example=[{"name": "Example station", "configuration": "Arched", "borehole": "BH-1", "cover": 3.5,
              "q_worst": 0.257, "q_expected": 2.833, "q_best": 19}],
)

CROWN_DESIGN = Kind(
    "crown-design",
    "Design: cover and span for a target Pf",
    (
        NAME,
        CONFIGURATION,
        BOREHOLE,
        ROCK_CASE,
        replace(TRACK, optional=True),
        SPAN,
        LENGTH,
        GRAVITY,
        DIP,
        replace(Q, equation=None, trial=(0.01, 400)),
        GIVEN_COVER,
        PF_TARGET,
        replace(MIN_COVER, variants=[BY_SPAN_RATIO]),
        Column("tmin_lowering", "Lowering for Tmin", "m", equation=eq.lowering, uses=("min_cover", "cover"),
               unsafe="low", digits=1, us_digits=0, rounds_up=True, source=MEMO),
        Column("tmin_track", "Track elevation for Tmin", "m", equation=eq.lowered_track,
               uses=("track_elevation", "tmin_lowering"), unsafe="high", source="geometry"),
        Column("target_span", "Scaled span for target Pf", "m", symbol="Ct", equation=eq.scaled_span_for_pf,
               unsafe="high", shown=("m", "m"), source="Carter (2014), solved for Cs"),
        Column("design_cover", "Cover for target Pf", "m", equation=eq.cover_for_scaled_span,
               uses=("target_span", "span", "length", "specific_gravity", "dip"), unsafe="low", digits=1,
               rounds_up=True, distinctive=True, source="Carter (1992), solved for T"),
        Column("design_lowering", "Lowering for target Pf", "m", equation=eq.lowering, uses=("design_cover", "cover"),
               unsafe="low", digits=1, rounds_up=True, source="geometry"),
        Column("design_track", "Track elevation for target Pf", "m", equation=eq.lowered_track,
               uses=("track_elevation", "design_lowering"), unsafe="high", source="geometry"),
        Column("greatest_span", "Greatest span for target Pf", "m", equation=eq.span_for_scaled_span,
               uses=("target_span", "cover", "length", "specific_gravity", "dip"), unsafe="high", digits=1,
               source="Carter (1992), solved for S"),
    ),
    checks=(
        Check("No cover meets the target, since Pf never falls below 0.227%", "design_cover",
              lambda pf_target, q, target_span: (pf_target > 0) & (q > 0) & missing(target_span)),
        Check("The cover for the target Pf is over ten times the span: plan on support instead", "design_cover",
              lambda design_cover, span: design_cover > 10 * span, "note", severity="info"),
        Check("The crown is not in rock, so the greatest span is NA", "greatest_span", lambda cover: cover <= 0, "note",
              severity="info"),
        Check("The greatest span is more than the length, which then governs", "greatest_span",
              lambda greatest_span, length: greatest_span > length, "note", severity="info"),
        TMIN_RISES,
    ),
    filler=FILLER,
    limits=(*LIMITS[:3], "The cover for a target Pf assumes the same rock all the way down. Where it is many times "
            "the span, read it as: this opening needs support at any practical depth."),
    example=[{**CROWN_PILLAR.example[2], "q": 19, "cover": 12}],
)
# fmt: on
