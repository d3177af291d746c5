package main

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lattent/lattent/internal/archive"
	"github.com/lattent/lattent/internal/archive/slurm"
	"github.com/lattent/lattent/internal/format"
)

func slurmCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "slurm --db FILE --shards N [flags] -- [flags of index] INPUT...",
		Short: "Index an archive on a Slurm cluster",
		Long: `Slurm submits an array job that indexes the inputs in shards, and a job that then merges them into one archive.
Run it again to submit only the shards that failed. Shards and logs are kept in FILE.shards.
The nodes must see lattent, the inputs and the archive's folder at the same paths as this machine.`,
		Example: `  lattent slurm --db news.db --shards 200 --sbatch "--time=4:00:00 --cpus-per-task=8" -- --lm recogniser.lm lattices
  lattent slurm --db news.db --status`,
	}
	var (
		request          slurm.Request
		path             string
		wait, statusOnly bool
	)
	flags := command.Flags()
	addArchiveFlag(command, &path)
	flags.IntVar(&request.Shards, "shards", 0, "split the inputs into `N` shards (default: as many as last time)")
	flags.StringArrayVar(&request.ShardOptions, "sbatch", nil, "`OPTIONS` for sbatch, each as --name=value")
	flags.StringArrayVar(&request.MergeOptions, "merge-sbatch", nil, "further `OPTIONS` for the merge alone")
	flags.IntVar(&request.AtOnce, "at-once", 0, "run at most `N` shards of an array together (default: no limit)")
	flags.BoolVar(&request.All, "all", false, "submit the finished shards too, to take in new or changed inputs")
	flags.BoolVar(&wait, "wait", false, "stay until the jobs end, and report those that failed")
	flags.BoolVar(&statusOnly, "status", false, "submit nothing, and report how far the jobs have come")
	command.MarkFlagsMutuallyExclusive("status", "all")
	command.SetFlagErrorFunc(func(_ *cobra.Command, err error) error {
		return fmt.Errorf("%w; the flags of index go after --; see lattent slurm --help", err)
	})
	command.RunE = func(_ *cobra.Command, args []string) error {
		run, err := slurm.Open(path)
		if err != nil {
			return err
		}
		say := newReport("shard").say
		if statusOnly && run.Shards() == 0 {
			return fmt.Errorf("no jobs were submitted for %s", path)
		}
		if !statusOnly {
			if !flags.Changed("shards") {
				request.Shards = run.Shards()
			}
			if err := completeRequest(&request, path, args); err != nil {
				return err
			}
			if err := run.Submit(request, say); err != nil || !wait {
				return failed(err)
			}
		}
		return reportRun(run, wait, say)
	}
	return command
}

// completeRequest finds what mistakes it can now, and not in every shard after hours in the queue.
func completeRequest(request *slurm.Request, path string, args []string) (err error) {
	if request.Shards < 1 || request.Shards > slurm.MostShards {
		return fmt.Errorf("--shards must be from 1 to %d", slurm.MostShards)
	}
	if request.AtOnce < 0 {
		return errors.New("--at-once must be at least 1")
	}
	if request.MergeOptions, err = slurm.Options(slices.Concat(request.ShardOptions, request.MergeOptions)); err != nil {
		return err
	}
	if request.ShardOptions, err = slurm.Options(request.ShardOptions); err != nil {
		return err
	}
	if info, err := os.Stat(path); err == nil && info.Size() > 0 {
		existing, err := archive.Open(path)
		if err != nil {
			return err
		}
		existing.Close()
	}
	if request.Program, err = os.Executable(); err != nil {
		return err
	}
	request.Index = args
	return checkIndexArguments(args)
}

func checkIndexArguments(args []string) error {
	r, index := newIndexRun()
	addEncodingFlag(index)
	if err := index.ParseFlags(args); err != nil {
		return fmt.Errorf("%w; see lattent index --help", err)
	}
	flags := index.Flags()
	if flags.Changed("db") || flags.Changed("shard") {
		return errors.New("--db and --shard are set for each shard, so they cannot follow --")
	}
	if err := refuseEmptyFlags(index); err != nil {
		return err
	}
	paths := flags.Args()
	if len(paths) == 0 && !flags.Changed("list") {
		return errors.New("no input: name lattices, folders or archives")
	}
	for i, path := range paths {
		paths[i], _, _ = format.CutSpecifier(r.script.Resolve(path))
	}
	for _, path := range slices.Concat(paths, filesOf(flags, reads)) {
		if path == "-" {
			return errors.New("jobs cannot read standard input; name a file")
		}
		if strings.HasPrefix(path, "/dev/fd/") || strings.HasPrefix(path, "/proc/self/") || path == "/dev/stdin" {
			return fmt.Errorf("%s: jobs cannot read this shell's pipe; name a file", path)
		}
		if _, err := os.Stat(path); err != nil {
			return fmt.Errorf("%s: %w", path, errors.Unwrap(err))
		}
	}
	return nil
}

func reportRun(run *slurm.Run, wait bool, say func(string)) error {
	status, err := run.Status()
	if wait {
		status, err = run.Wait(func(s slurm.Status) { say(s.String()) })
	}
	if err != nil {
		return failed(err)
	}
	faults := status.Faults()
	for _, line := range append(faults, status.String()) {
		fmt.Println(line)
	}
	if faults != nil {
		return failure{errors.New("the archive is not complete; submit again to run only what failed")}
	}
	return nil
}
