target_sources(hingerot_core PRIVATE
  align.cc
  bounds.cc
  cost.cc
  monitor.cc
  patches.cc
  peaks.cc
  plan.cc
  profile.cc
  range.cc
  scan.cc
  search.cc
  sieve.cc
  sketch.cc
  stepper.cc
  units.cc
)
