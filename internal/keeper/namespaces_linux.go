package keeper

import (
	"runtime"
	"strconv"

	"golang.org/x/sys/unix"
)

// mapIDs gives the keeper, in its new user namespace, the ids that it has outside.
func mapIDs(user, group int) error {
	itself := func(id int) string { return strconv.Itoa(id) + " " + strconv.Itoa(id) + " 1" }
	for _, file := range [][2]string{{"setgroups", "deny"}, {"gid_map", itself(group)}, {"uid_map", itself(user)}} {
		fd, err := unix.Open("/proc/self/"+file[0], unix.O_WRONLY|unix.O_CLOEXEC, 0)
		if err != nil {
			return err
		}
		_, err = unix.Write(fd, []byte(file[1]))
		if unix.Close(fd); err != nil {
			return err
		}
	}
	return nil
}

// isolate makes the namespaces that only some plans need. They are this thread's
// alone, and the command starts from it.
func (k *keeper) isolate() {
	if k.plan.Filter.Sockets == NamespacedSockets {
		k.check(NoNamespaces, "creating one for the network", k.enterNetwork())
	}
	if k.plan.Reach.Lookups {
		k.divertLookups()
	}
	if k.plan.Hostname != "" {
		k.check(NoNamespaces, "creating one for the host name", unix.Unshare(unix.CLONE_NEWUTS))
		k.must("setting the host name", unix.Sethostname([]byte(k.plan.Hostname)))
	}
}

// prepareNetwork makes a network namespace while the plan is on its way, as most
// plans want one and it is the slowest step. The calling thread enters it by enter.
func prepareNetwork() (enter func() error) {
	namespace, made := -1, make(chan error, 1)
	go func() {
		// Never unlocked, so the thread ends with the goroutine.
		runtime.LockOSThread()
		err := unix.Unshare(unix.CLONE_NEWNET)
		if err == nil {
			namespace, err = unix.Open("/proc/thread-self/ns/net", unix.O_RDONLY|unix.O_CLOEXEC, 0)
		}
		if err == nil {
			err = raiseLoopback()
		}
		made <- err
	}()
	return func() error {
		if err := <-made; err != nil {
			return err
		}
		defer unix.Close(namespace)
		return unix.Setns(namespace, unix.CLONE_NEWNET)
	}
}

func raiseLoopback() error {
	fd, err := unix.Socket(unix.AF_INET, unix.SOCK_DGRAM|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return err
	}
	defer unix.Close(fd)
	lo, err := unix.NewIfreq("lo")
	if err != nil {
		return err
	}
	lo.SetUint16(unix.IFF_UP | unix.IFF_LOOPBACK | unix.IFF_RUNNING)
	return unix.IoctlIfreq(fd, unix.SIOCSIFFLAGS, lo)
}
