//! What Slurm has given to this job. It may enforce that by polling, with no cgroup.

const MEBIBYTE: f64 = 1024.0 * 1024.0;

fn variable(name: &str) -> Option<f64> {
    std::env::var(name).ok()?.parse().ok().filter(|&number| number >= 1.0)
}

pub fn cores() -> Option<usize> {
    let cores = variable("SLURM_CPUS_PER_TASK").or_else(|| variable("SLURM_CPUS_ON_NODE"))?;
    Some(cores as usize)
}

/// The bytes that the job has on this node.
pub fn memory() -> Option<f64> {
    let by_core = || Some(variable("SLURM_MEM_PER_CPU")? * variable("SLURM_CPUS_ON_NODE")?);
    let mebibytes = variable("SLURM_MEM_PER_NODE").or_else(by_core)?;
    // A cluster that does not count memory says that each node has 1 MiB.
    (mebibytes > 1.0).then_some(mebibytes * MEBIBYTE)
}
