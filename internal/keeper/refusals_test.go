package keeper

import "testing"

func TestOnlyWhatTheWorkMayNeedIsRecorded(t *testing.T) {
	for refusal, want := range map[Refusal]bool{
		{RefusedWrite, "/home/dev/.cache/fontconfig/"}:       false,
		{RefusedWrite, "/home/dev/.local/state/pnpm/a.json"}: false,
		{RefusedWrite, "/home/dev/.yarn/bin/"}:               false,
		{RefusedWrite, "/home/dev/.local/share/uv/"}:         false,
		{RefusedWrite, "/home/dev/.config/go/telemetry/a"}:   false,
		{RefusedConnect, "telemetry.nextjs.org:443"}:         false,
		{RefusedWrite, "/home/dev/.cache/fontconfig-tool/"}:  true,
		{RefusedWrite, "/home/dev/.yarn/bin/tool"}:           true,
		{RefusedWrite, "/home/dev/.local/share/uv/python/"}:  true,
		{RefusedConnect, "telemetry.nextjs.org.example.com"}: true,
		{RefusedConnect, "registry.example.com:443"}:         true,
	} {
		if got := new(Refusals).Add(refusal); got != want {
			t.Errorf("%v: recorded %t, want %t", refusal, got, want)
		}
	}
}
