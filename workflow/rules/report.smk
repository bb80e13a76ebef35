if workflow.modifier.is_main_snakefile():

    report: "../report/workflow.rst"


rule table_page:
    """A table as a web page. The report can show that, but offers a CSV file only to download."""
    input:
        table="results/{table}.csv",
        code=code("workflow.scripts.table_page"),
    output:
        report(
            "results/pages/{table}.html",
            caption="../report/table.rst",
            category="Tables",
            labels={"Table": "{table}"},
        ),
    log:
        "logs/pages/{table}.log",
    localrule: True
    conda:
        ENVIRONMENT
    script:
        "../scripts/table_page.py"
