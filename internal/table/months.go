package table

import (
	"strings"
	"sync"
)

// monthNames has a line for each language, as Words spells it.
//
//nolint:misspell // they are not English
const monthNames = `january february march april may june july august september october november december
januar februar marz april mai juni juli august september oktober november dezember
janner feber mrz april mai juni juli august september oktober november dezember
janvier fevrier mars avril mai juin juillet aout septembre octobre novembre decembre
enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre
janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro
gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre
januari februari maart april mei juni juli augustus september oktober november december
januari februari mrt april maj juni juli augusti september oktober november december
januari februari maret april mei juni juli agustus september oktober november desember
januari pebruari mac april mei juni julai agt september oktober nopember disember
ocak subat mart nisan mayis haziran temmuz agustos eylul ekim kasim aralik
stycznia lutego marca kwietnia maja czerwca lipca sierpnia wrzesnia pazdziernika listopada grudnia
styczen luty marzec kwiecien maj czerwiec lipiec sierpien wrzesien pazdziernik listopad grudzien
января февраля марта апреля мая июня июля августа сентября октября ноября декабря
январь февраль март апрель маи июнь июль август сентябрь октябрь ноябрь декабрь`

// dateFillers are the words of a date that add nothing to its numbers.
const dateFillers = `st nd rd th er de del of t z m г utc gmt 年 月 日 년 월 일 火 水 木 金 土 화 수 목 금 토 上午 下午 午前 午後 오전 오후
monday tuesday wednesday thursday friday saturday sunday mon tue tues wed thu thur thurs fri sat sun
montag dienstag mittwoch donnerstag freitag samstag sonntag mo di mi do fr sa so
lundi mardi mercredi jeudi vendredi samedi dimanche lun mer jeu ven sam dim
lunes martes miercoles jueves viernes sabado domingo mie jue vie sab dom
senin selasa rabu kamis jumat sabtu minggu`

// dateWords maps a filler to 0, and to its month every start of a month's name
// that has three letters or more and fits no other month.
var dateWords = sync.OnceValue(func() map[string]int {
	words := map[string]int{}
	for i, name := range strings.Fields(monthNames) {
		letters := []rune(name)
		for n := 3; n <= len(letters); n++ {
			start, month := string(letters[:n]), i%12+1
			if other, seen := words[start]; seen && other != month {
				month = -1
			}
			words[start] = month
		}
	}
	for _, word := range strings.Fields(dateFillers) {
		words[word] = 0
	}
	return words
})

// dateWord returns the month that a word names, or 0 for a filler.
func dateWord(word string) (month int, ok bool) {
	if isASCII(word) {
		word = strings.ToLower(word)
	} else {
		word = strings.Join(Words(word), "")
	}
	month, ok = dateWords()[word]
	return month, ok && month >= 0
}
