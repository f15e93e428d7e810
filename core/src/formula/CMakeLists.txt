target_sources(hingerot_core PRIVATE
  derive.cc
  formula_sweep.cc
)
