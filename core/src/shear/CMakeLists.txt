target_sources(hingerot_core PRIVATE
  change.cc
  draw.cc
  hinges.cc
  kernels.cc
  lines.cc
  picker.cc
  shear_map.cc
  slider.cc
)
