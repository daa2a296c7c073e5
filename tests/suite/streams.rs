//! Standard streams that cannot seek, do not block, are closed, or are never read.

use crate::support::Folder;

#[test]
fn a_datafile_in_a_pipe_refuses_to_rewind_and_reads_on() {
    let write = r#"'datafile' f = > "numbers".
        'root' - n: 0 -> n, (more: n < 30000, put data + f + n + numerical, incr + n, :more; +)."#;
    let read = r#"'datafile' f = "/dev/stdin" >.
        'root' - n - type - code:
            (skip: get data + f + n + type, (n < 25000, :skip; +)),
            set file pos + f + 0, get file error + f + code,
            get data + f + n + type, printf + "error %d, then %d" + code + n,
            (rest: get data + f + n + type, :rest; printf + " to %d" + n)."#;
    let folder = Folder::with(&[("write.ale", write), ("read.ale", read)]);
    let ran = folder.shell("aleph write.ale && cat numbers | aleph read.ale");
    assert_eq!(ran.quiet_output(), "error 29, then 25001 to 29999");
}
