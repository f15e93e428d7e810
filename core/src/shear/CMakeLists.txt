target_sources(hingerot_core PRIVATE
  draw.cc
  shear_map.cc
)
