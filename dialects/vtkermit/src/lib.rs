//! The vtkermit dialect.
