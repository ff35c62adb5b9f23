"""DIA: a library, then OpenSwathWorkflow and NeuroRescore for each run, then PyProphet across the runs.

snakemake --snakefile dia.smk --config samples=samples.tsv fasta=proteins.fasta --cores 8
"""


include: "common.smk"


LIBRARY = config.get("library") or f"{OUT}/library.pqp"


rule all:
    default_target: True
    input:
        f"{OUT}/precursors.tsv",


rule library:
    input:
        lambda wildcards: setting("fasta"),
    output:
        f"{OUT}/library.pqp",
    log:
        f"{OUT}/logs/library.log",
    params:
        options("library"),
    threads: THREADS
    resources:
        mem_mb=memory("library", 4000),
        runtime=120,
        **GPU,
    shell:
        "SpectrumPredictor -in {input:q} -out {output:q} -device {DEVICE:q} -threads {threads} {params} > {log:q} 2>&1"


rule openswath:
    input:
        spectra=if_present("spectra"),
        library=LIBRARY,
        irt=config.get("irt") or [],
    output:
        directory(f"{OUT}/runs/{{run}}/openswath"),
    log:
        f"{OUT}/logs/{{run}}.openswath.log",
    params:
        spectra=sample("spectra"),
        # Without iRT peptides nothing maps the library's scale to the run's, so the whole run is searched.
        rt=["-tr_irt", config["irt"]] if config.get("irt") else ["-rt_extraction_window", "-1"],
        options=options("openswath"),
    threads: THREADS
    resources:
        mem_mb=memory("openswath", 16000),
        runtime=480,
    shell:
        "{ATTEMPT} {output:q} {log:q} -- OpenSwathWorkflow -in {params.spectra:q} -tr {input.library:q}"
        " -out_osw {output:q}/{wildcards.run}.osw -threads {threads} {params.rt:q} {params.options}"


rule rescore:
    input:
        openswath=rules.openswath.output,
        spectra=if_present("spectra"),
    output:
        directory(f"{OUT}/runs/{{run}}/rescored"),
    log:
        f"{OUT}/logs/{{run}}.rescore.log",
    params:
        spectra=sample("spectra"),
        options=options("rescore"),
    threads: THREADS
    resources:
        mem_mb=memory("rescore", 4000),
        runtime=120,
        **GPU,
    shell:
        "{ATTEMPT} {output:q} {log:q} {input.openswath:q} -- NeuroRescore -in {input.openswath:q}/{wildcards.run}.osw"
        " -spectra {params.spectra:q} -out {output:q}/{wildcards.run}.osw -out_report {output:q}/report.html"
        " -device {DEVICE:q} -threads {threads} {params.options}"


rule pyprophet:
    input:
        runs=rules.list_runs.output,
        library=LIBRARY,
    output:
        osw=f"{OUT}/scored.osw",
        table=f"{OUT}/precursors.tsv",
    log:
        f"{OUT}/logs/pyprophet.log",
    params:
        good=good_runs("osw"),
        score=options("score", "--level ms2"),
        inference=options("inference"),
        export=options("export"),
    threads: THREADS
    resources:
        mem_mb=memory("score", 16000),
        runtime=240,
    shell:
        """
        exec > {log:q} 2>&1
        {params.good}
        pyprophet merge --template {input.library:q} --out {output.osw:q} "${{good[@]}}"
        pyprophet score --in {output.osw:q} --threads {threads} {params.score}
        pyprophet peptide --in {output.osw:q} --context global {params.inference}
        pyprophet protein --in {output.osw:q} --context global {params.inference}
        pyprophet export --in {output.osw:q} --out {output.table:q} --format legacy_merged {params.export}
        """
