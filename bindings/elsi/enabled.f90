! SIESTA asks which solvers ELSI has, by procedures outside the module. It may name any, since qmdgraph solves.

subroutine elsi_get_pexsi_enabled(enabled)
  implicit none
  integer, intent(out) :: enabled

  enabled = 1
end subroutine

subroutine elsi_get_sips_enabled(enabled)
  implicit none
  integer, intent(out) :: enabled

  enabled = 1
end subroutine

subroutine elsi_get_eigenexa_enabled(enabled)
  implicit none
  integer, intent(out) :: enabled

  enabled = 1
end subroutine

subroutine elsi_get_magma_enabled(enabled)
  implicit none
  integer, intent(out) :: enabled

  enabled = 1
end subroutine
