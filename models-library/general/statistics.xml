<model format="1" type="atomic" name="statistics" version="1.0">
  <about>
    Gives the count, mean, spread and extremes of all the numbers so far.

    `time_mean` weighs each number by how long it lasted, which suits a level or the length of a
    queue. `sd` is the sample standard deviation, and is sent from the second number on.
  </about>
  <input name="input">The numbers</input>
  <output name="count" unit="1">How many there have been</output>
  <output name="mean" like="input">Their mean</output>
  <output name="sd">Their standard deviation, in the unit of the input</output>
  <output name="min" like="input">The least</output>
  <output name="max" like="input">The greatest</output>
  <output name="time_mean" like="input">Their mean over time, from the first to now</output>
  <state name="count" initial="0">How many there have been</state>
  <state name="mean" initial="0">Their mean</state>
  <state name="squares" initial="0">Sum of squared distances from the mean</state>
  <state name="least" initial="inf">The least</state>
  <state name="greatest" initial="-inf">The greatest</state>
  <state name="latest" initial="0">The last</state>
  <state name="area" initial="0">Each number times how long it lasted, summed</state>
  <state name="span" unit="time" initial="0">Time since the first</state>
  <state name="due" initial="false">Whether an answer is owed</state>
  <external>
    if count > 0 {
      area += latest * elapsed
      span += elapsed
    }
    for number in received(input) {
      count += 1
      distance = number - mean
      mean += distance / count
      squares += distance * (number - mean)
      least = min(least, number)
      greatest = max(greatest, number)
      latest = number
    }
    due = true
  </external>
  <advance>if due then settled else never</advance>
  <emit>
    send(count, count)
    send(mean, mean)
    if count > 1 then send(sd, sqrt(squares / (count - 1)))
    send(min, least)
    send(max, greatest)
    send(time_mean, if span > 0 then area / span else latest)
  </emit>
  <internal>due = false</internal>
  <test name="three numbers">
    <send time="1" port="input" value="2"/>
    <send time="5" port="input" value="4"/>
    <send time="5" port="input" value="9"/>
    <expect time="1" port="mean" value="2"/>
    <expect time="5" port="mean" value="5"/>
    <expect time="5" port="sd" value="sqrt(13)"/>
    <expect time="1" port="max" value="2"/>
    <expect time="5" port="max" value="9"/>
    <expect time="1" port="time_mean" value="2"/>
    <expect time="5" port="time_mean" value="2"/>
  </test>
</model>
