target_sources(hingerot_core PRIVATE
  align.cc
  cost.cc
  patches.cc
  peaks.cc
  plan.cc
  range.cc
  scan.cc
  search.cc
  units.cc
)
