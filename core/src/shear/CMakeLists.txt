target_sources(hingerot_core PRIVATE
  change.cc
  draw.cc
  hinges.cc
  lines.cc
  shear_map.cc
)
