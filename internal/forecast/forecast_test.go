package forecast

import (
	"math"
	"testing"
)

func TestChancesCountThoseThatHaveNotComeBack(t *testing.T) {
	var o Outcomes
	o.Returned[2], o.Lost[2], o.Returned[4], o.Lost[9] = 30, 20, 25, 35
	var prior Curve
	prior[12] = 0.4
	got := o.chances(&prior, 1e-6)
	// 110 reach bin 2, of which the lost count half; 60 reach bin 4; none reaches bin 12.
	for age, want := range map[int]float64{0: 0, 2: 30.0 / 100, 4: 25.0 / 60, 9: 0, 12: 0.4} {
		if math.Abs(float64(got[age])-want) > 1e-4 {
			t.Errorf("bin %d: %v, want %v", age, got[age], want)
		}
	}
}

func TestARateRisesUntilTheAgeOfReturn(t *testing.T) {
	var chances Curve
	chances[10] = 1 // between 1,023 and 2,046 ticks
	rates := ratesOf(chances)
	if math.Abs(float64(rates[0])*1534.5-1) > 1e-3 || rates[9] <= rates[0] || rates[10] <= rates[9] || rates[11] != 0 {
		t.Error(rates)
	}
}

// One owner returns to everything, and another to nothing. The clock wraps around meanwhile.
func TestAnOwnerIsLearned(t *testing.T) {
	const pageObjects, image = 1000, 2
	rateOfNew := func(blind Blindness, objectAt func(i uint32) uint32) float32 {
		f := New(8<<20, blind)
		f.Now = math.MaxUint32 - 50_000
		for i := range uint32(100_000) {
			f.Tick(0)
			f.Use(objectAt(i), 0, image, Memory{})
		}
		_, newcomer := f.Use(1<<30, 0, image, Memory{})
		return f.Rate(newcomer)
	}
	once := func(i uint32) uint32 { return i }
	twice := func(i uint32) uint32 { return i/(2*pageObjects)*pageObjects + i%pageObjects }
	prior, faithful, fickle := rateOfNew(ToOwner, once), rateOfNew(ToNothing, twice), rateOfNew(ToNothing, once)
	if rateOfNew(ToOwner, twice) != prior || faithful < 0.5/pageObjects || faithful > 2.0/pageObjects || fickle > prior/10 {
		t.Errorf("the prior is %v, the faithful %v and the fickle %v", prior, faithful, fickle)
	}
}

func TestThePriorFavoursASiteOfEarlierSessions(t *testing.T) {
	const hour, code = 3600e6, 1
	for blind, wantsMore := range map[Blindness]bool{ToNothing: true, ToSites: false} {
		f := New(1<<20, blind)
		for session := range uint32(10) {
			f.Tick(int64(session) * hour)
			f.Use(session, 0, code, Memory{})
		}
		often := Memory{Last: f.Now - 1000, Count: 9}
		_, known := f.Use(100, 0, code, often)
		_, strange := f.Use(101, 1, code, often)
		f.Now += 5000
		if f.Rate(known) > f.Rate(strange) != wantsMore {
			t.Errorf("blindness %d: %v and %v", blind, f.Rate(known), f.Rate(strange))
		}
	}
}
