! The interface of ELSI (Yu and others, Comput. Phys. Commun. 256, 107459, 2020) for density matrices, solved by
! qmdgraph. It has the names that DFTB+ and SIESTA import. docs/elsi.md is its manual.
module elsi
  use qmdgraph_elsi_handle, only: elsi_handle, elsi_init, elsi_reinit, elsi_finalize
  use qmdgraph_elsi_setup
  use qmdgraph_elsi_density

  ! Older names.
  use qmdgraph_elsi_setup, only: elsi_set_illcond_check, elsi_set_sing_check => elsi_set_illcond_check
  use qmdgraph_elsi_setup, only: elsi_set_output_unit, elsi_set_write_unit => elsi_set_output_unit

  ! Options of other solvers.
  use qmdgraph_elsi_absent, only: elsi_set_sips_interval, &
    elsi_set_build_dm_method => ignore_integer, &
    elsi_set_eigenexa_method => ignore_integer, &
    elsi_set_elpa_autotune => ignore_integer, &
    elsi_set_elpa_gpu => ignore_integer, &
    elsi_set_elpa_n_single => ignore_integer, &
    elsi_set_elpa_solver => ignore_integer, &
    elsi_set_magma_solver => ignore_integer, &
    elsi_set_ntpoly_method => ignore_integer, &
    elsi_set_omm_flavor => ignore_integer, &
    elsi_set_omm_n_elpa => ignore_integer, &
    elsi_set_output_log => ignore_integer, &
    elsi_set_pexsi_method => ignore_integer, &
    elsi_set_pexsi_n_mu => ignore_integer, &
    elsi_set_pexsi_n_pole => ignore_integer, &
    elsi_set_pexsi_np_per_pole => ignore_integer, &
    elsi_set_pexsi_np_symbo => ignore_integer, &
    elsi_set_sips_n_elpa => ignore_integer, &
    elsi_set_sips_n_slice => ignore_integer, &
    elsi_set_sparsity_mask => ignore_integer, &
    elsi_set_ntpoly_filter => ignore_real, &
    elsi_set_ntpoly_tol => ignore_real, &
    elsi_set_omm_tol => ignore_real, &
    elsi_set_pexsi_delta_e => ignore_real, &
    elsi_set_pexsi_inertia_tol => ignore_real, &
    elsi_set_sips_ev_max => ignore_real, &
    elsi_set_sips_ev_min => ignore_real, &
    elsi_set_zero_def => ignore_real

  ! Calls that end the job.
  use qmdgraph_elsi_absent, only: elsi_ev_real, elsi_ev_complex, &
    elsi_get_eval => refuse_levels, elsi_get_occ => refuse_levels, &
    elsi_rw_handle, elsi_init_rw, elsi_finalize_rw, elsi_set_rw_mpi, elsi_set_rw_blacs, elsi_set_rw_csc, &
    elsi_set_rw_zero_def, elsi_write_mat_real, elsi_write_mat_complex, elsi_write_mat_real_sparse, &
    elsi_write_mat_complex_sparse
  implicit none
end module
