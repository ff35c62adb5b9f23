# A Snakemake profile for SLURM. It needs: pip install snakemake-executor-plugin-slurm
# The rules state their own threads, memory, run time and GPU. Copy this folder and add your account and partitions:
#
# default-resources:
#   slurm_account: proteomics
#   slurm_partition: standard
# set-resources:
#   rescore:
#     slurm_partition: gpu
executor: slurm
jobs: 100
keep-going: true
rerun-incomplete: true
retries: 2
latency-wait: 60
