target_sources(hingerot_core PRIVATE
  angle.cc
  angle_text.cc
  hinge.cc
  rotation.cc
)
