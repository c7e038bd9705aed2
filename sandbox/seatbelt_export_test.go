//go:build linux || darwin

package sandbox

// SeatbeltProfile gives the tests of the built-in presets what sandbox-exec would get.
func SeatbeltProfile(p Policy, args ...string) (text string, params []string, err error) {
	plan, err := newSeatbeltPlan(p, Command{Args: args}, Options{}, "/bin/bash", "/")
	if err != nil {
		return "", nil, err
	}
	plan.proxyPort = 50000
	profile, err := plan.compile()
	if err != nil {
		return "", nil, err
	}
	return profile.text.String(), profile.params, nil
}
