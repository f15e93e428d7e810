target_sources(hingerot_core PRIVATE
  angle.cc
  angle_text.cc
  enclosure.cc
  hinge.cc
  rotation.cc
)
